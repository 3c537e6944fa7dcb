using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Refuses names that could not be written in an equation, that mean two things, or that would collide with a column of
/// some output.
/// </summary>
internal static class Names
{
    private static readonly string[] FixedColumns =
    [
        "t",
        "status",
        "trial",
        "excited",
        "saturated",
        "frozen",
        "freeze",
        "reset",
        "tracking_error",
        "tracking_rms",
        "parameter_error",
        "constraint_violation",
        "excitation",
        "excited_at",
        "failed_at",
        "sweep_id",
    ];

    public static void Check(Scenario scenario, Model model)
    {
        HashSet<string> columns =
        [
            .. FixedColumns,
            .. model.States.SelectMany(state => new[] { state + "_ref", state + "_measured" }),
            .. model.Inputs.Select(input => input + "_applied"),
        ];
        foreach (string name in model.Parameters)
            CheckParameter(name, columns);
        foreach (string name in scenario.Define.Keys)
            CheckDefinition(name, model);
        foreach (string name in model.States)
            CheckNotColumn(name, columns, "model.equations");
        foreach (string name in model.Inputs)
            CheckInput(name, model, columns);
    }

    /// <summary>Refuses a further signal, of the plant or of the controller, whose column would collide.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="taken">The other columns, besides the fixed ones.</param>
    /// <param name="key">Where it is written.</param>
    public static void CheckColumn(string name, IEnumerable<string> taken, string key) =>
        CheckNotColumn(name, [.. FixedColumns, .. taken], key);

    private static void CheckParameter(string name, HashSet<string> columns)
    {
        string key = $"parameters.{name}";
        CheckSpelling(name, key);
        CheckNotColumn(name, columns, key);
        if (name is "pi" or "π")
            throw new TrimtabException($"'{name}' is the constant 3.14159…. Give the parameter another name.", key);
    }

    private static void CheckDefinition(string name, Model model)
    {
        string key = $"define.{name}";
        CheckSpelling(name, key);
        if (name == "t" || model.Parameters.Contains(name))
        {
            string meaning = name == "t" ? "the time" : "a parameter";
            throw new TrimtabException(
                $"'{name}' is {meaning} and cannot also be a definition. Rename or remove the definition.",
                key
            );
        }
    }

    private static void CheckInput(string name, Model model, HashSet<string> columns)
    {
        CheckNotColumn(name, columns, "model.inputs");
        string[] signals = [.. model.Signals.Select(signal => signal.Name)];
        if (model.Equations.Count > 0 && !signals.Contains(name))
        {
            throw new TrimtabException(
                $"The input {Spelling.Quote(name)} is not a signal of the equations ({Spelling.List(signals)})."
                    + Spelling.Suggest(name, signals.Except(model.States)),
                "model.inputs"
            );
        }
        if (model.Inputs.Count(input => input == name) > 1)
            throw new TrimtabException($"The input '{name}' is listed twice. List it once.", "model.inputs");
    }

    private static void CheckNotColumn(string name, HashSet<string> columns, string key)
    {
        if (columns.Contains(name))
        {
            throw new TrimtabException(
                $"The name '{name}' is taken by a column of Trimtab's input or output. "
                    + $"Rename it, for example to '{name}_'.",
                key
            );
        }
    }

    public static void CheckSpelling(string name, string key)
    {
        if (!Lexer.IsName(name))
        {
            throw new TrimtabException(
                $"{Spelling.Quote(name)} cannot be used in an equation. "
                    + "Start a name with a letter, and go on with letters, digits and _.",
                key
            );
        }
    }
}
