using Trimtab.Messages;
using Trimtab.Robots;

namespace Trimtab.Fitting;

/// <summary>Looks for the usual slips in a robot's log and terms, which a fit can take up without complaint.</summary>
internal sealed class RobotReview(Robot robot, Excerpt samples, IReadOnlyList<string> signals)
{
    public const string OnImpossibleBodies =
        " Every real robot keeps it, so check the log: each joint's sign and zero, the gear ratios, and that the "
        + "units are rad, m, N m and s (see log.time_unit).";

    // Files often state a range loosely, so a position is suspect only this share of it beyond an end.
    private const double RangeMargin = 0.25;

    // A joint is explained poorly if over this share of its torque is left.
    private const double PoorResidual = 0.5;

    /// <param name="residuals">Each joint's, relative to its torque.</param>
    public IEnumerable<string> Warnings(double[] residuals)
    {
        if (robot.Bodies.Select(DescribeExcess).OfType<string>().ToArray() is [_, ..] excesses)
        {
            yield return $"The log leaves the URDF's limits: {string.Join("; ", excesses)}. "
                + "Positions must be in rad or m, from the URDF's zero: convert them in [log.signals].";
        }

        if (robot.Bodies.Where(body => residuals[body.Index] > PoorResidual).ToArray() is [_, ..] poor)
        {
            IEnumerable<string> shares = poor.Select(body =>
                $"{body.Torque} ({Wording.Percent(residuals[body.Index])})"
            );
            yield return $"The model leaves most of {Spelling.List(shares)} unexplained. Unless such a joint hardly "
                + "moves, other parameters are wrong too: check its units and sign, and its friction in robot.terms.";
        }

        // A joint that fits this well lacks nothing.
        UrdfJoint[] inexact =
        [
            .. robot
                .Bodies.Where(body => residuals[body.Index] > FilterTrial.NoticeableResidual)
                .Select(body => body.Joint),
        ];
        if (!robot.Terms.Contains(JointTerm.Viscous) && inexact.Any(joint => joint.Damping > 0))
            yield return OnMissingTerm("damping", JointTerm.Viscous);
        if (!robot.Terms.Contains(JointTerm.Coulomb) && inexact.Any(joint => joint.Friction > 0))
            yield return OnMissingTerm("friction", JointTerm.Coulomb);
    }

    private static string OnMissingTerm(string attribute, JointTerm term) =>
        $"The URDF gives its joints {attribute}, which the model leaves out, so other terms take it up. "
        + $"Add \"{Keyword.Of(term)}\" to robot.terms.";

    private string? DescribeExcess(Body body)
    {
        int channel = signals.ToList().IndexOf(body.Position);
        if (channel < 0 || samples.Count == 0 || body.Joint.Range is not var (low, high))
            return null;
        double[] positions = [.. Enumerable.Range(0, samples.Count).Select(row => samples.Value(row, channel))];
        double margin = RangeMargin * (high - low);
        if (positions.Min() >= low - margin && positions.Max() <= high + margin)
            return null;
        return $"{body.Position} runs from {Wording.Rounded(positions.Min(), 3)} to "
            + $"{Wording.Rounded(positions.Max(), 3)}, "
            + $"not {Wording.Rounded(low, 3)} to {Wording.Rounded(high, 3)}";
    }
}
