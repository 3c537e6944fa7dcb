using System.Text.Json;
using Trimtab.Cli.Output;
using Trimtab.Control;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Check;

/// <summary>What <c>check</c> says of a control law.</summary>
internal sealed class ControllerCheck(ControlPlan control)
{
    private const int Digits = 4;

    private LoopModel Loop => control.Loop;

    private FollowingPlan? Following => control.ControlLaw as FollowingPlan;

    private string[] Outside => Array.ConvertAll(Loop.Signals.Outside, Loop.NameOf);

    // Each parameter's drive, if the controller is a written one.
    private IEnumerable<(string Parameter, Expr Drive)> Drives =>
        Loop.ControlLaw is WrittenModel written ? Loop.Model.Parameters.Zip(written.Drive.Force) : [];

    public void AddTo(Table overview)
    {
        string law = $"{Keyword.Of(control.Law.Kind)} law";
        overview.Add("inputs", string.Join(", ", Loop.Model.Inputs));
        if (Loop.Tracking is null || Loop.Signals.Outside.Length > 0 || Loop.Model != Loop.Model.AsWritten)
            overview.Add("measured", string.Join(", ", control.Measured));
        if (Outside.Length > 0 || Loop.Model.Equations.Count == 0)
            overview.Add("from outside", Outside.Length > 0 ? string.Join(", ", Outside) : "none");
        overview.Add(
            "controller",
            Loop.Tracking is { Form.Order: int order }
                ? $"{law}, {(order == 1 ? "first" : "second")}-order plant"
                : $"{Loop.ControlLaw.Name}, {law}"
        );
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString("controller", Loop.ControlLaw.Name);
        json.Texts("measured", control.Measured);
        json.Texts("outside", Outside);
        if (Drives.Any())
        {
            json.Object("drive", () =>
            {
                foreach ((string parameter, Expr drive) in Drives)
                    json.WriteString(parameter, drive.ToString());
            });
        }

        if (Following is not { } following)
            return;
        json.List("wanted_loop", following.Wanted.A, row => json.List(null, row, json.Number));
        if (following.Wanted.Regulator is not null)
            json.List("wanted_constant", following.Wanted.Constant, json.Number);
        if (following.Condition is not { } condition)
            return;
        if (!double.IsFinite(condition.Product))
        {
            json.WriteNull("l1_condition");
            return;
        }

        json.Object("l1_condition", () =>
        {
            json.Number("norm", condition.Norm);
            json.Number("lipschitz", condition.Lipschitz);
            json.Number("product", condition.Product);
            json.WriteBoolean("local", condition.IsLocal);
        });
    }

    public void WriteSummary(Terminal terminal)
    {
        if (Drives.Any())
        {
            terminal.Section("Drives: each estimate moves at law.gain times its own, within the constraints");
            var table = new Table();
            foreach ((string parameter, Expr drive) in Drives)
                table.Add(parameter, drive.ToString());
            terminal.Lines(table.ToLines());
        }

        if (Following is not { } following)
            return;
        WriteWantedLoop(terminal, following.Wanted);
        if (following.Condition is { } condition)
            WriteCondition(terminal, condition);
    }

    private static void WriteCondition(Terminal terminal, L1Condition condition)
    {
        terminal.Section("L1-norm condition");
        if (!double.IsFinite(condition.Product))
        {
            terminal.Lines([
                "It cannot be judged. Bound each parameter that multiplies a state, on both sides, "
                    + "in model.constraints.",
            ]);
            return;
        }

        string verdict = condition.Product < 1 ? "holds, being under 1" : "fails, not being under 1";
        terminal.Lines([
            $"norm {Table.Number(condition.Norm, Digits)} * Lipschitz bound "
                + $"{Table.Number(condition.Lipschitz, Digits)} "
                + $"= {Table.Number(condition.Product, Digits)}: it {verdict}",
        ]);
        if (condition.IsLocal)
            terminal.Lines([
                "The plant is not linear, so the bound was sampled over states of up to 1 in size, "
                    + "and over any function's grid.",
            ]);
    }

    private void WriteWantedLoop(Terminal terminal, WantedLoop wanted)
    {
        var model = (FollowingModel)Loop.ControlLaw;
        string Sum(double[] row) => LinearText.Sum(row, model.StateNames);
        terminal.Section("Wanted loop, without its commands");
        string Rate(int i) => LinearText.Sum(wanted.A[i], model.StateNames, wanted.Constant[i]);
        terminal.Lines(model.Space.Vector.Select((state, i) => $"{state.Derivative()} = {Rate(i)}"));
        terminal.Lines([$"poles: {WantedLoop.Describe(wanted.Poles)}"]);
        if (wanted.Regulator is { } gain)
            terminal.Lines(
                Loop.Model.Inputs.Select((input, k) => $"LQR baseline: {input} = {Sum(Dense.Scaled(-1, gain[k]))}")
            );
    }
}
