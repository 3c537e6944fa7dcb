using Trimtab.Tests.Support;

namespace Trimtab.Tests.Export;

/// <summary>A compiler whose arithmetic would defeat the guards must refuse the file, and say why.</summary>
public sealed class CompilerCheckTests : IDisposable
{
    private readonly Toolbox tools = new();

    public void Dispose() => tools.Dispose();

    [SkippableTheory]
    [InlineData("-ffast-math", "without -ffast-math")]
    [InlineData("-fno-honor-nans", "honor")]
    [InlineData("--target=avr", "needs a 64-bit double")]
    public void The_file_does_not_compile(string flag, string reason)
    {
        Toolbox.Require("clang");
        var export = CExport.From(Cases.LineLoop(), "loop", CPrecision.Binary32);
        tools.Write("loop.h", export.Header);
        string source = tools.Write("loop.c", export.Source);

        // No C library for AVR is needed to get as far as the check.
        string[] headers = flag.Contains("avr") ? ["-I", tools.Folder] : [];
        tools.Write("math.h", "");
        tools.Write("string.h", "");
        Outcome outcome = OtherProcess.Run([
            "clang",
            "-O2",
            flag,
            .. headers,
            "-c",
            source,
            "-o",
            tools.PathOf("loop.o"),
        ]);

        Assert.NotEqual(0, outcome.ExitCode);
        Assert.Contains(reason, outcome.Error);
    }
}
