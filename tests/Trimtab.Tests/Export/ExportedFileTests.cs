using System.Globalization;
using System.Text.RegularExpressions;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Export;

public sealed partial class ExportedFileTests : IDisposable
{
    private static readonly Scenario Paper = Cases.Load(
        "paper-concurrent.toml",
        "controller.sample_time=0.001",
        "history.rate=1"
    );

    private readonly Toolbox tools = new();

    public void Dispose() => tools.Dispose();

    [Fact]
    public void The_same_scenario_gives_the_same_bytes_in_any_locale()
    {
        var first = CExport.From(Paper, "loop");
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        culture.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = culture;
        var second = CExport.From(Paper, "loop");
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        Assert.Equal(first.Header + first.Source, second.Header + second.Source);
    }

    [Fact]
    public void Only_the_code_that_the_scenario_needs_is_emitted()
    {
        string plain = CExport.From(Cases.Load("paper-gradient.toml"), "loop").Source;

        Assert.DoesNotContain("history", plain);
        Assert.DoesNotContain("project", plain);
        Assert.Contains(
            "project",
            CExport.From(Cases.Load("paper-gradient.toml", "model.constraints=[\"a >= c\"]"), "loop").Source
        );
        Assert.Equal(
            ["\"loop.h\"", "<math.h>", "<string.h>"],
            Includes().Matches(plain).Select(match => match.Groups[1].Value)
        );
    }

    [Theory]
    [InlineData("2fast")]
    [InlineData("a-b")]
    [InlineData("../x")]
    [InlineData("math")]
    [InlineData("")]
    public void A_name_that_C_cannot_take_is_refused(string name) =>
        Assert.Throws<TrimtabException>(() => CExport.From(Paper, name));

    [SkippableTheory]
    [InlineData("gcc", "g++")]
    [InlineData("clang", "clang++")]
    public void Hostile_names_compile_and_two_exports_link_into_one_C_plus_plus_program(string compiler, string cpp)
    {
        Toolbox.Require(compiler, cpp);
        Scenario hostile = Cases.Parse(
            """
            title = "ends */ #error broke out /* ??/ \\\n#error again \u202E \u0000 *\\\n/ ??/"
            [model]
            equations = [
              "int'' = double*int + y0*y1 + θ*int' + u03B8*int_dot + NAN + while",
              "int_dot'' = sin*int_dot + y1",
            ]
            inputs = ["while", "y1"]
            [define]
            NAN = 1
            y0 = 0
            [parameters]
            double = 1
            "θ" = 2
            u03B8 = 3
            sin = 4
            [controller]
            gain = 1
            lambda = 1
            """
        );
        var first = Compile(hostile, "first", CPrecision.Binary32, compiler);
        var second = Compile(Cases.Line(), "second", CPrecision.Binary64, compiler);
        string main = tools.Write(
            "main.cpp",
            """
            #include <cstdio>
            #include "first.h"
            #include "second.h"
            int main()
            {
                first_state a;
                second_state b;
                first_real theta[first_N_PARAMETER], measured[first_N_MEASURED] = {}, command[first_N_INPUT];
                first_init(&a);
                second_init(&b);
                first_estimate(&a, theta);
                int status = first_step(&a, 0, measured, nullptr, nullptr, command);
                std::printf("%zu %zu %g %d", sizeof a, sizeof b,
                    theta[first_PARAMETER_sin], status == first_STATUS_MISSING_REFERENCE);
            }
            """
        );

        tools.Execute(cpp, "-Wall", "-Wextra", "-pedantic", "-Werror", main, "first.o", "second.o", "-o", "both");
        Assert.Equal($"{first.StateBytes} {second.StateBytes} 4 1", tools.Execute(Path.Combine(tools.Folder, "both")));
    }

    [SkippableTheory]
    [InlineData("concurrent-gain", "gcc")]
    [InlineData("barrier-concurrent", "gcc")]
    [InlineData("least-squares", "gcc")]
    [InlineData("drem", "gcc")]
    [InlineData("concurrent-rate", "clang")]
    public void Optimised_builds_raise_no_warning_and_have_no_writable_globals(string law, string compiler)
    {
        Toolbox.Require(compiler, "nm");
        Compile(
            RandomPlant
                .For(law, "mixed")
                .Scenario([
                    .. RandomPlant.Laws[law],
                    "model.constraints=[\"eig([a, b; b, c]) >= 0\", \"d <= 0\", \"norm(e, f) <= 3\"]",
                ]),
            "unit",
            CPrecision.Binary32,
            compiler
        );

        string[] symbols = tools.Execute("nm", "unit.o").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.DoesNotContain(symbols, symbol =>
            WritableSymbol().IsMatch(symbol) || symbol.Contains("alloc", StringComparison.Ordinal)
        );
    }

    [SkippableFact]
    public void The_float_concurrent_controller_runs_on_a_Cortex_M4F_within_its_budget()
    {
        Toolbox.Require("arm-none-eabi-gcc", "qemu-system-arm");
        var export = CExport.From(Paper, "loop", CPrecision.Binary32);
        tools.Write("loop.h", export.Header);
        tools.Write("loop.c", export.Source);

        ILookup<string, double> printed = tools
            .Execute("sh", Repository.PathOf("examples/cortex-m4/run.sh"), tools.Folder)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => line.Split(' '))
            .ToLookup(words => words[0], words => double.Parse(words[1], CultureInfo.InvariantCulture));

        Near.Relative([5, 20, 10, 20], [.. printed["estimate"]], 0.01);
        Assert.InRange(printed["code_bytes"].Single(), 1, 16 * 1024);
        Assert.InRange(printed["state_bytes"].Single(), 1, 4 * 1024);
        Assert.Equal(0, printed["global_bytes"].Single());
    }

    [GeneratedRegex(@"#include (\S+)")]
    private static partial Regex Includes();

    [GeneratedRegex(" [bBdDC] ")]
    private static partial Regex WritableSymbol();

    private CExport Compile(Scenario scenario, string name, CPrecision precision, string compiler)
    {
        var export = CExport.From(scenario, name, precision);
        tools.Write($"{name}.h", export.Header);
        tools.Execute(
            compiler,
            [
                .. CompiledUnit.Strict,
                "-Wdouble-promotion",
                "-Wshadow",
                "-O2",
                "-c",
                tools.Write($"{name}.c", export.Source),
            ]
        );
        return export;
    }
}
