using System.Text;

namespace Trimtab.Files.Logs;

/// <summary>What MATLAB's classes become, in every version of its files.</summary>
internal static class MatNodes
{
    /// <summary>A longer text is no label, and is not read.</summary>
    public const int LongestLabelBytes = 2048;

    public static RefusedNode Text { get; } = new("is text. Name a numeric variable.");

    public static RefusedNode Sparse { get; } = new("is sparse. Save full(…) of it.");

    public static RefusedNode Complex { get; } = new("is complex. Save its real and imaginary parts as two variables.");

    public static RefusedNode Object { get; } =
        new("is an object, such as a table or a timeseries. Save its columns as plain numeric variables.");

    public static RefusedNode Label(ReadOnlySpan<byte> bytes, int characterSize, bool bigEndian)
    {
        Encoding encoding = characterSize switch
        {
            2 => new UnicodeEncoding(bigEndian, byteOrderMark: false),
            4 => new UTF32Encoding(bigEndian, byteOrderMark: false),
            _ => Encoding.UTF8,
        };
        return Text with { Text = encoding.GetString(bytes) };
    }

    /// <summary>A lone struct has no subscript, unless it is Simulink's record of a signal.</summary>
    public static ArrayNode Struct(IReadOnlyList<FieldsNode> members)
    {
        if (members is not [FieldsNode only])
            return new MembersNode(members, IsCell: false);
        bool isSignal = only.Has("values") && (only.Has("dimensions") || only.Has("label"));
        return isSignal ? new MembersNode(members, IsCell: false) : only;
    }

    /// <summary>The text up to the first zero.</summary>
    public static string Name(ReadOnlySpan<byte> bytes)
    {
        int zero = bytes.IndexOf((byte)0);
        return Encoding.UTF8.GetString(zero < 0 ? bytes : bytes[..zero]);
    }
}
