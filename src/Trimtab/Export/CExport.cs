using Trimtab.Advice;
using Trimtab.Control;
using Trimtab.Estimation;
using Trimtab.Export;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Online;

namespace Trimtab;

/// <summary>The number type of exported C. The time is a double in both.</summary>
public enum CPrecision
{
    /// <summary><c>double</c>, which follows the C# step to rounding.</summary>
    Binary64,

    /// <summary><c>float</c>, for a processor with a single-precision unit.</summary>
    Binary32,
}

/// <summary>
/// A scenario's controller, or without <see cref="Scenario.Controller"/> its estimator, as C99. The same scenario gives
/// the same text.
/// </summary>
public sealed class CExport
{
    private const int LongestName = 40;

    // NAME.h would hide these from any program that has the export's folder on its include path.
    private static readonly string[] SystemHeaders =
    [
        "assert",
        "complex",
        "ctype",
        "endian",
        "errno",
        "features",
        "fenv",
        "float",
        "inttypes",
        "limits",
        "locale",
        "math",
        "setjmp",
        "signal",
        "stdarg",
        "stdbool",
        "stddef",
        "stdint",
        "stdio",
        "stdlib",
        "string",
        "strings",
        "tgmath",
        "time",
        "wchar",
        "wctype",
    ];

    private CExport(string header, string source, IReadOnlyList<string> warnings, CMemory memory)
    {
        Header = header;
        Source = source;
        Warnings = warnings;
        StateBytes = memory.StateBytes;
        WorkBytes = memory.WorkBytes;
    }

    /// <summary>The text of <c>NAME.h</c>.</summary>
    public string Header { get; }

    /// <summary>The text of <c>NAME.c</c>.</summary>
    public string Source { get; }

    /// <summary>What was accepted but deserves a look.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal int StateBytes { get; }

    internal int WorkBytes { get; }

    /// <summary>Exports a scenario.</summary>
    /// <param name="scenario">What to export. Its plant and simulation sections affect only the warnings.</param>
    /// <param name="name">The files' name, and the prefix of everything in them.</param>
    /// <param name="precision">The number type.</param>
    /// <exception cref="TrimtabException">The scenario or the name is wrong.</exception>
    public static CExport From(Scenario scenario, string name, CPrecision precision = CPrecision.Binary64)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        CheckName(name);
        bool isFloat = precision == CPrecision.Binary32;
        Subject subject = scenario.Controller is null
            ? Describe(EstimatorPlan.From(scenario), scenario.Log)
            : Describe(ControlPlan.From(scenario, isContinuous: false), scenario);

        using var recorder = new Recorder(Target.C(isFloat ? Thresholds.Single : Thresholds.Double));
        RunnerProgram program = subject.Record();
        Kernel kernel = recorder.Finish(program.Start, program.Step, program.Restart, program.CheckExcitation);
        var memory = new CMemory(kernel, name, isFloat, CInterface.Arrays(program));
        var functionNames = CText.Identifiers(kernel.Procedures.Select(procedure => $"{name}_do_{procedure.Name}"));
        Dictionary<Procedure, string> functions = kernel.Procedures.Zip(functionNames).ToDictionary();
        CEntry[] entries = [.. new CInterface(program, memory, functions).Entries()];

        CArray[] arrays = [.. subject.Arrays, new("PARAMETER", "The parameters.", subject.Model.Parameters)];
        string header = CHeader.Write(scenario, subject.Model, subject.Law, memory, arrays, entries);
        string source = WriteSource(kernel, memory, functions, entries);
        return new CExport(header, source, subject.Warnings, memory);
    }

    private static string WriteSource(
        Kernel kernel,
        CMemory memory,
        Dictionary<Procedure, string> functions,
        CEntry[] entries
    )
    {
        string name = memory.Prefix;
        string[] parts =
        [
            CHeader.Comment([$"Exported by Trimtab. See {name}.h."]),
            $"#include \"{name}.h\"\n\n#include <math.h>\n#include <string.h>\n",
            CompilerChecks.For(name),
            $"typedef {name}_real real;\n",
            $"typedef struct {{\n{string.Join('\n', memory.WorkMembers)}\n}} workspace;\n",
            .. memory.Tables,
            .. kernel.Procedures.Select(procedure => CFunction.Write(procedure, memory, functions)),
            .. entries.Select(entry => $"{entry.Signature}\n{{\n    {string.Join("\n    ", entry.Body)}\n}}\n"),
        ];
        return string.Join('\n', parts);
    }

    private static Subject Describe(ControlPlan plan, Scenario scenario)
    {
        Model model = plan.Loop.Model.AsWritten;
        string[] referenceNames = Array.ConvertAll(plan.Loop.ReferenceSymbols, symbol => symbol.ToString());
        string referenceMeaning = plan.Loop.Tracking switch
        {
            null => "This controller makes its own reference, so it takes none.",
            { Reference: null } =>
                "The reference array: the values, then each derivative. None is built in, so it must be given.",
            _ => "The reference array: the values, then each derivative.",
        };
        CArray[] arrays =
        [
            new("MEASURED", "The measured array.", plan.Measured),
            new("REFERENCE", referenceMeaning, referenceNames),
            new("INPUT", "The command and applied arrays.", model.Inputs),
        ];
        IReadOnlyList<string> warnings = ScenarioCheck.LiveWarnings(scenario, plan, followsOwnReference: true);
        return new Subject(model, plan.Law, arrays, warnings, () =>
            new ControllerProgram(new PlanReader<ControlPlan>(plan))
        );
    }

    private static Subject Describe(EstimatorPlan plan, LogSettings log)
    {
        List<string> warnings = [.. plan.Warnings];
        if (log.Enable is not null)
        {
            warnings.Add(
                "log.enable reads a log's columns, which the C code never sees. "
                    + "Call the export's freeze function where it would be 0."
            );
        }
        CArray signals = new(
            "SIGNAL",
            "The signals array, as the equations name them: any [log.signals] expression is the caller's to apply.",
            plan.Signals
        );
        return new Subject(plan.Regression.Model, plan.Law, [signals], [.. warnings], () =>
            new LiveEstimatorProgram(plan)
        );
    }

    private static void CheckName(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        bool isValid =
            name.Length is > 0 and <= LongestName
            && char.IsAsciiLetter(name[0])
            && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
        if (!isValid)
        {
            throw new TrimtabException(
                $"{Spelling.Quote(name)} cannot prefix C names. "
                    + $"Start with a letter, go on with letters, digits and _, and keep to {LongestName} characters."
            );
        }
        if (SystemHeaders.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            throw new TrimtabException(
                $"{name}.h would hide the C library's header of that name. Choose another name, such as {name}_loop."
            );
        }
    }

    // What differs between a controller's export and an estimator's. Record needs an open Recorder.
    private sealed record Subject(
        Model Model,
        LawPlan Law,
        CArray[] Arrays,
        IReadOnlyList<string> Warnings,
        Func<RunnerProgram> Record
    );
}
