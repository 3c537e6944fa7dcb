namespace Trimtab.Files.Logs;

/// <summary>The ULog messages that hold no signal: flags, information, parameters, printed text and sync.</summary>
internal static class ULogRemarks
{
    /// <summary>Whether a message is one of them and starts as it should. Damage seldom does.</summary>
    public static bool IsWellFormed(byte type, ReadOnlySpan<byte> content) =>
        (char)type switch
        {
            'B' => content.Length is >= 40 and <= byte.MaxValue,
            'I' or 'P' => StartsWithKey(content),
            'M' or 'Q' => !content.IsEmpty && StartsWithKey(content[1..]),
            'L' or 'C' => content is [(>= (byte)'0' and <= (byte)'7') or <= 7, ..],
            'S' => content.Length == 8,
            _ => false,
        };

    // A key is its length, and then text such as "float GAIN".
    private static bool StartsWithKey(ReadOnlySpan<byte> content) =>
        content is [> 2 and var length, .. var rest]
        && length <= rest.Length
        && !rest[..length].ContainsAnyExceptInRange((byte)' ', (byte)'~');
}
