using Trimtab.Cli.Output;

namespace Trimtab.Cli.Commands;

/// <summary>Says that memory ran out, how much there was, and what in this command takes it.</summary>
internal static class MemoryFault
{
    private const int BytesInMegabyte = 1 << 20;

    /// <summary>A reader or a task may have wrapped it in another error.</summary>
    public static bool IsCauseOf(Exception error) =>
        error is OutOfMemoryException || (error.InnerException is { } inner && IsCauseOf(inner));

    public static string Explain(Exception error, ToolCommand command)
    {
        long megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesInMegabyte;
        string shortage = $"There is not enough memory for this: the process may use {Table.Number(megabytes)} MB.";

        // A reader cannot tell a large file from a damaged one that claims to be large.
        return error is TrimtabException
            ? $"{shortage} It ran out while a log was read, so the log is too large, or its sizes are damaged. "
                + "Save fewer signals or rows, or use CSV, which is read a little at a time."
            : $"{shortage} {command.MemoryRemedy}";
    }
}
