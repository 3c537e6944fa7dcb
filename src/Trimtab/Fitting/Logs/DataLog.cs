using Trimtab.Fitting;

namespace Trimtab;

/// <summary>Named columns of measurements, one row a sample. A log can be fitted any number of times.</summary>
public abstract class DataLog
{
    internal DataLog(string name) => Name = name;

    /// <summary>What messages call this log.</summary>
    public string Name { get; }

    /// <summary>The kind of file, in one word such as "text" or "mat".</summary>
    internal abstract string Format { get; }

    /// <summary>
    /// A log held in memory. The arrays are not copied. An array of one value is a constant, and NaN marks a missing
    /// value.
    /// </summary>
    public static DataLog FromColumns(IReadOnlyDictionary<string, double[]> columns, string name = "log")
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(name);
        List<ArrayColumn> arrays = [];
        foreach ((string heading, double[] values) in columns)
            arrays.Add(new ArrayColumn(heading, [new Series(values.Length, i => values[i])]));
        return new ArrayLog(name, arrays, "arrays");
    }

    /// <summary>The names of the columns. In text and workbooks, the wanted ones help to find the header.</summary>
    internal abstract IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings);

    /// <summary>Starts a pass over the rows, or refuses if a column is missing.</summary>
    internal abstract LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings);
}
