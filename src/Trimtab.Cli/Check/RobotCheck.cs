using Trimtab.Advice;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Robots;

namespace Trimtab.Cli.Check;

/// <summary>What <c>check</c> says of a robot, by joint and by body.</summary>
internal sealed class RobotCheck(ScenarioCheck check, RobotDynamics dynamics)
{
    private Robot Robot => dynamics.Robot;

    /// <summary>How many combinations of the free parameters the torques depend on.</summary>
    public int BaseParameters { get; } = dynamics.Regressor.BaseUnder(check.Constraints.Affine.Reduction).Count;

    private int Free => check.Constraints.Affine.Dimension;

    public void WriteSummary(Terminal terminal)
    {
        terminal.Write(Overview());
        terminal.Write(Joints());
        terminal.Write(BodyTable.Of(Robot, "start", check.Constraints.Start));
        if (check.AutomaticGain is { } gain)
            terminal.Write(BodyTable.Of(Robot, "automatic gain", gain, hidesNegligible: false));
    }

    private Table Overview()
    {
        ParameterList unknowns = dynamics.Unknowns;
        var table = new Table().Add("parameters", $"{unknowns.Names.Count} ({Free} free)");
        table.Add("base parameters", $"{BaseParameters}: the torques depend on no more, whatever the motion");
        if (check.Survey is { } survey)
            table.Add("the reference excites", $"{Free - survey.Unexcited.Count} of them");
        if (unknowns.Describe(unknowns.Names.Skip(Robot.Parameters.Count)).ToArray() is [_, ..] others)
            table.Add("further parameters", Spelling.List(others));
        table.Add("constraints", Spelling.List(check.Constraints.Constraints.Select(constraint => constraint.Text)));
        table.Add("gravity", Spelling.List(Robot.Gravity.Select(Spelling.Number)));
        if (LeftOut().ToArray() is [_, ..] leftOut)
            table.Add("left out", $"the file's {string.Join(" and ", leftOut)}");
        if (check.Control is { } control)
            new ControllerCheck(control).AddTo(table);
        else
            table.Add("estimator", $"{Keyword.Of(check.Law)} law");
        if (check is { AutomaticGain: not null, HistoryRate: { } rate })
            table.Add("history.rate", Table.Number(rate));
        return table;
    }

    private IEnumerable<string> LeftOut()
    {
        if (!Robot.Terms.Contains(JointTerm.Viscous) && Robot.Bodies.Any(body => body.Joint.Damping != 0))
            yield return "damping (add \"viscous\" to robot.terms)";
        if (!Robot.Terms.Contains(JointTerm.Coulomb) && Robot.Bodies.Any(body => body.Joint.Friction != 0))
            yield return "friction (add \"coulomb\" to robot.terms)";
    }

    private Table Joints()
    {
        var table = new Table("joint", "name", "type", "on body", "links", "torque limits", "further terms");
        foreach (Body body in Robot.Bodies)
        {
            int i = body.Index;
            string merged = body.Links.Count > 1 ? $" and {body.Links.Count - 1} more" : "";
            string limits = check.Control?.Limits is { } plan
                ? $"{Table.Number(plan.Lows[i])} to {Table.Number(plan.Highs[i])}"
                : Table.Number(body.Joint.Effort);
            table.Add(
                body.Position,
                body.Joint.Name,
                body.Joint.Type,
                body.Parent is { } parent ? $"{parent.Number}" : "base",
                body.Joint.Child + merged,
                limits.Replace("Infinity", "inf", StringComparison.Ordinal),
                dynamics.Terms.Texts[i].TrimStart(' ', '+')
            );
        }

        return table;
    }
}
