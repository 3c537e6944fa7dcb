using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>A Parquet file. Each pass opens it anew, so that threads share nothing.</summary>
internal sealed class ParquetLog : DataLog
{
    private readonly LogBytes bytes;
    private readonly string[] names;

    public ParquetLog(LogBytes bytes)
        : base(bytes.Name)
    {
        this.bytes = bytes;
        using var file = new OpenParquetFile(bytes);
        names = NamesIn(file);
    }

    internal override string Format => "parquet";

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        names;

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        var file = new OpenParquetFile(bytes);
        try
        {
            int[] found = ColumnRequest.FindAll(requests, NamesIn(file), Name);
            return new ParquetRows(file, requests, [.. found.Select(column => file.Columns[column])]);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static string[] NamesIn(OpenParquetFile file) => [.. file.Columns.Select(column => column.Name)];
}
