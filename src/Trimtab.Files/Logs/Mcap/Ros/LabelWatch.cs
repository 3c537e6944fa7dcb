namespace Trimtab.Files.Logs;

/// <summary>
/// Notices when text that says what the numbers mean, such as a JointState's names, differs from the message before.
/// </summary>
internal sealed class LabelWatch(string warning)
{
    // The 64-bit FNV-1a hash.
    private const ulong Basis = 0xCBF29CE484222325;
    private const ulong Prime = 0x100000001B3;

    // Hashes of the text. A message that has none changes nothing.
    private ulong? earlier;
    private ulong? present;

    public string Warning => warning;

    /// <summary>
    /// Whether a text field names the elements of the arrays beside it, or the element that it is in.
    /// </summary>
    public static bool IsLabel(Field field, bool isInElement, bool hasArrayBelow)
    {
        if (field.IsArray)
            return hasArrayBelow && field.Name is "name" or "names" or "joint_names" or "interface_names";
        return field.Name == "child_frame_id" || (isInElement && field.Name == "name");
    }

    public void StartMessage() => present = null;

    /// <summary>Takes one text, with the zero that ends it.</summary>
    public void Add(ReadOnlySpan<byte> text)
    {
        ulong hash = present ?? Basis;
        foreach (byte letter in text)
            hash = (hash ^ letter) * Prime;
        present = hash;
    }

    /// <summary>Ends a message that was read whole, and says whether its text differs.</summary>
    public bool EndMessage()
    {
        bool differs = present is not null && earlier is not null && present != earlier;
        earlier = present ?? earlier;
        return differs;
    }
}
