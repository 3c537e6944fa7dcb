using System.Runtime.Versioning;
using Trimtab.Cli.Output;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Cli;

public sealed class OutputFileTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_write_that_fails_half_way_leaves_the_old_file_and_no_other()
    {
        string path = workspace.Write("out.csv", "old");

        var error = Assert.Throws<TrimtabException>(() =>
            OutputFile
                .At(path)
                .Write(writer =>
                {
                    writer.Write(new string('x', 1 << 20));
                    throw new IOException("No space left on device");
                })
        );

        Assert.Equal($"Cannot write {path}: No space left on device. Nothing was replaced.", error.Message);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFileSystemEntries(workspace.Folder));
    }

    [Fact]
    public void Files_written_together_are_replaced_together_or_not_at_all()
    {
        string first = workspace.Write("a.h", "old");
        string second = workspace.Write("a.c", "old");

        Assert.Throws<TrimtabException>(() =>
            OutputFile.WriteTogether(
                (OutputFile.At(first), writer => writer.Write("new")),
                (OutputFile.At(second), _ => throw new IOException("full"))
            )
        );

        Assert.Equal(["old", "old"], Directory.GetFiles(workspace.Folder).Select(File.ReadAllText));
    }

    [SkippableFact]
    [UnsupportedOSPlatform("windows")]
    public void A_link_is_written_through_and_the_file_keeps_its_permissions()
    {
        Skip.If(OperatingSystem.IsWindows(), "Needs Unix links and permissions.");
        string real = workspace.Write("real.csv", "old");
        string link = workspace.PathOf("link.csv");
        File.SetUnixFileMode(real, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(link, "real.csv");

        OutputFile.At(link).Write(writer => writer.Write("new"));

        Assert.Equal(("new", "real.csv"), (File.ReadAllText(real), new FileInfo(link).LinkTarget));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(real));
    }

    [SkippableFact]
    public void Two_names_for_one_file_are_recognised_through_linked_folders()
    {
        Skip.If(OperatingSystem.IsWindows(), "Needs Unix links.");
        Directory.CreateDirectory(workspace.PathOf("real"));
        Directory.CreateSymbolicLink(workspace.PathOf("alias"), "real");

        Assert.True(FileKey.Of(workspace.PathOf("real/a.csv")).Is(FileKey.Of(workspace.PathOf("alias/./a.csv"))));
        Assert.False(FileKey.Of(workspace.PathOf("real/a.csv")).Is(FileKey.Of(workspace.PathOf("alias/b.csv"))));
    }

    [Fact]
    public void A_missing_folder_is_refused_before_any_work() =>
        Assert.Contains(
            "folder does not exist",
            Assert.Throws<TrimtabException>(() => OutputFile.At(workspace.PathOf("absent/a.csv"))).Message
        );
}
