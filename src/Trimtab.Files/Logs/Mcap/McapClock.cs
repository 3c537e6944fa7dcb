using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// Gives a topic's messages their times: the header's stamp, or the log time if no stamp is ever set.
/// </summary>
/// <param name="topic">The topic's name.</param>
/// <param name="firstStamp">Its first stamp that is not zero, in nanoseconds.</param>
internal sealed class McapClock(string topic, long? firstStamp)
{
    // Zero is a time like any other on a clock that began less than a day before, such as a simulator's.
    private const long Day = 86_400_000_000_000;

    public string UnsetWarning { get; } =
        $"a message of {Spelling.Quote(topic)} has a stamp of zero, unlike the others, and is skipped.";

    /// <summary>The time in nanoseconds, or null if the stamp was left unset in a topic that has stamps.</summary>
    public Int128? TimeOf(long? stamp, ulong logTime)
    {
        if (stamp is null || firstStamp is null)
            return logTime;
        return stamp == 0 && firstStamp > Day ? null : stamp.Value;
    }
}
