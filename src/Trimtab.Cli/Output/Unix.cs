using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Trimtab.Cli.Output;

/// <summary>What the system knows of a file, whatever its name.</summary>
/// <param name="Device">The file system that holds it.</param>
/// <param name="Inode">Its number there.</param>
/// <param name="IsRegular">False for a pipe, a terminal or a device.</param>
/// <param name="Owner">The user that it belongs to.</param>
/// <param name="Group">The group.</param>
internal sealed record FileFacts(ulong Device, ulong Inode, bool IsRegular, uint Owner, uint Group)
{
    public bool Is(FileFacts? other) => other is not null && (Device, Inode) == (other.Device, other.Inode);
}

/// <summary>The system calls for which .NET has no method.</summary>
internal static class Unix
{
    public const int Input = 0;
    public const int Output = 1;
    public const int Error = 2;

    // Of fcntl.
    private const int GetFlags = 1;
    private const int CloseOnExec = 1;

    // Of statx, whose result is laid out alike on every processor.
    private const int CurrentFolder = -100;
    private const int EmptyPath = 0x1000;
    private const uint BasicFields = 0x7ff;
    private const int TypeBits = 0xf000;
    private const int RegularType = 0x8000;

    /// <summary>
    /// Whether a standard stream was closed when the process began. The runtime has then taken its number for a file of
    /// its own, which it marks to be closed on exec, as no inherited one can be.
    /// </summary>
    public static bool WasClosed(int descriptor) =>
        !OperatingSystem.IsWindows() && (Control(descriptor, GetFlags) & CloseOnExec) != 0;

    /// <summary>Null if there is no such file, and on systems other than Linux.</summary>
    public static FileFacts? FactsOf(string path) => Examine(CurrentFolder, path, flags: 0);

    /// <inheritdoc cref="FactsOf(string)"/>
    public static FileFacts? FactsOf(int descriptor) => Examine(descriptor, "", EmptyPath);

    /// <summary>Gives an open file the owner and group of another, if the system allows it.</summary>
    public static bool TryGiveOwner(SafeFileHandle file, FileFacts like) =>
        ChangeOwner((int)file.DangerousGetHandle(), like.Owner, like.Group) == 0;

    private static FileFacts? Examine(int folder, string path, int flags)
    {
        if (!OperatingSystem.IsLinux())
            return null;
        try
        {
            if (Statx(folder, Encoding.UTF8.GetBytes(path + '\0'), flags, BasicFields, out Status status) != 0)
                return null;
            return new(
                status.Device,
                status.Inode,
                (status.Mode & TypeBits) == RegularType,
                status.Owner,
                status.Group
            );
        }
        catch (EntryPointNotFoundException)
        {
            // A C library from before 2018.
            return null;
        }
    }

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command);

    [DllImport("libc", EntryPoint = "fchown")]
    private static extern int ChangeOwner(int descriptor, uint owner, uint group);

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, uint fields, out Status status);

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(20)]
        public uint Owner;

        [FieldOffset(24)]
        public uint Group;

        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(136)]
        public ulong Device;
    }
}
