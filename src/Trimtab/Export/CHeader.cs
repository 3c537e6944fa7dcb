using Trimtab.Control;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Export;

/// <summary>One array of the C interface.</summary>
/// <param name="Tag">The word in its constants' names.</param>
/// <param name="Meaning">Its comment.</param>
/// <param name="Names">Its entries, in order.</param>
internal sealed record CArray(string Tag, string Meaning, IReadOnlyList<string> Names);

/// <summary>Writes the header: the model in a comment, a name for each index, the state, and the functions.</summary>
internal static class CHeader
{
    public static string Write(
        Scenario scenario,
        Model model,
        LawPlan law,
        CMemory memory,
        IEnumerable<CArray> arrays,
        IEnumerable<CEntry> entries
    )
    {
        string name = memory.Prefix;
        string[] parts =
        [
            Comment(Description(scenario, model, law, memory)),
            $"#ifndef TRIMTAB_{name}_H\n#define TRIMTAB_{name}_H\n",
            "#ifdef __cplusplus\nextern \"C\" {\n#endif\n",
            $"typedef {(memory.IsFloat ? "float" : "double")} {name}_real;\n",
            .. arrays.Select(array => IndexConstants(name, array)),
            StatusConstants(name),
            FlagConstants(name),
            StateStruct(memory),
            .. entries.Select(entry => $"{Comment(entry.Comment.Split('\n'))}{entry.Signature};\n"),
            "#ifdef __cplusplus\n}\n#endif\n",
            "#endif\n",
        ];
        return string.Join('\n', parts);
    }

    public static string Comment(IReadOnlyList<string> lines)
    {
        if (lines.Count == 1)
            return $"/* {CText.Comment(lines[0])} */\n";
        string body = string.Concat(lines.Select(line => $" * {CText.Comment(line)}".TrimEnd() + "\n"));
        return $"/*\n{body} */\n";
    }

    private static string IndexConstants(string name, CArray array)
    {
        var members = new List<string>();
        foreach (var (i, identifier) in CText.Identifiers(array.Names).Index())
            members.Add($"{name}_{array.Tag}_{identifier} = {i} /* {CText.Comment(array.Names[i])} */");
        members.Add($"{name}_N_{array.Tag} = {array.Names.Count}");
        return Comment([array.Meaning]) + Enumeration(members);
    }

    private static string StatusConstants(string name)
    {
        var members = new List<string>();
        foreach (StepStatus status in Enum.GetValues<StepStatus>())
        {
            string word = Keyword.Of(status).Replace('-', '_').ToUpperInvariant();
            members.Add($"{name}_STATUS_{word} = {(int)status}");
        }
        return Comment(["What a step returns."]) + Enumeration(members);
    }

    private static string FlagConstants(string name) =>
        Comment(["The estimate can be trusted; the input is at a limit; learning is paused."])
        + Enumeration([$"{name}_FLAG_EXCITED = 1", $"{name}_FLAG_SATURATED = 2", $"{name}_FLAG_FROZEN = 4"]);

    private static string StateStruct(CMemory memory)
    {
        const string Meaning =
            "All that is kept between calls. It holds no pointer, so a copy of it saves it. Do not change its members.";
        string type = $"{memory.Prefix}_state";
        string members = string.Join('\n', memory.StateMembers);
        return Comment([Meaning]) + $"typedef struct {type} {{\n{members}\n}} {type};\n";
    }

    private static string Enumeration(IEnumerable<string> members) =>
        $"enum {{\n    {string.Join(",\n    ", members)}\n}};\n";

    private static string[] Description(Scenario scenario, Model model, LawPlan law, CMemory memory)
    {
        string subject = law.Usage.InLoop ? "An adaptive controller" : "A parameter estimator";
        var constraints = law.Space.Constraints.Constraints.Select(constraint => constraint.Text);
        var functions = model.Unknowns.Functions.Select(function => $"{function.Name}: {function.Outline}");
        var start = model.Unknowns.Plain.Select((name, j) => $"{name} = {Spelling.Number(law.Space.Origin[j])}");

        var reference = law.Usage.InLoop ? scenario.Reference.Select(entry => $"{entry.Key} = {entry.Value}") : [];
        return
        [
            scenario.Title ?? memory.Prefix,
            "",
            $"{subject} with the {Keyword.Of(law.Kind)} law, exported by Trimtab. To change it, export again.",
            .. Section(
                "Joints:",
                model.Robot?.Robot.Bodies.Select(body => $"{body.Position}: {body.Joint.Name}") ?? []
            ),
            .. Section("Equations:", model.Equations.Select(equation => equation.Text)),
            .. Section("Unknown functions:", functions),
            .. Section("Control law:", law.Usage.InLoop ? ControlLaw(scenario.Controller!) : []),
            .. Section("Definitions:", scenario.Define.Select(entry => $"{entry.Key} = {entry.Value}")),
            .. Section("Every estimate keeps:", constraints),
            .. Section("Starting estimate:", start),
            .. Section("Built-in reference:", reference),
            "",
            $"The state takes {memory.StateBytes} bytes. "
                + $"A call takes {memory.WorkBytes} bytes of stack for its workspace, besides its locals.",
            "There is no heap and no global that changes, and every loop is bounded.",
        ];
    }

    private static IEnumerable<string> ControlLaw(ControllerSettings controller)
    {
        if (LoopModel.IsWritten(controller))
        {
            IEnumerable<string> drives = controller.Adapt.Select(entry => $"drive of {entry.Key}: {entry.Value}");
            return [.. controller.Equations, .. controller.Lyapunov is { } v ? [$"V = {v}"] : drives];
        }

        string followed = controller.Lqr is null ? string.Join("; ", controller.Follow) : "the model under LQR";
        return controller.Kind == ControllerKind.Tracking
            ? []
            : [$"{Keyword.Of(controller.Kind)}, following {followed}"];
    }

    private static IEnumerable<string> Section(string heading, IEnumerable<string> lines) =>
        lines.Any() ? ["", heading, .. lines.Select(line => "  " + line)] : [];
}
