using Trimtab.Fitting;

namespace Trimtab.Tests.Logs;

/// <summary>What the tests of MAT, HDF5 and Parquet files share.</summary>
internal static class ArrayReading
{
    public static double[] Sequence(int count, Func<int, double> value) =>
        [.. Enumerable.Range(0, count).Select(value)];

    public static IReadOnlyList<string> Names(this DataLog log) => log.ColumnNames([], new());

    /// <summary>Unpacks every column that is not refused.</summary>
    public static void ReadAll(ArrayLog log)
    {
        foreach (Series run in log.Columns.Where(column => column.Refusal is null).SelectMany(column => column.Runs))
        {
            if (run.Length == 0)
                continue;
            run.At(0);
            run.At(run.Length - 1);
        }
    }

    public static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
