using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Robots;

namespace Trimtab.Fitting;

/// <summary>One base parameter of a fit.</summary>
/// <param name="Combination">Which it is.</param>
/// <param name="Value">The combination as its name, with its estimate and standard error.</param>
/// <param name="Start">Its value at the starting estimate.</param>
/// <param name="Status">Measured, uncertain or undetermined.</param>
internal sealed record FittedBase(
    BaseParameter Combination,
    DerivedQuantity Value,
    double Start,
    ParameterStatus Status
)
{
    /// <summary>The parameter that it is named after.</summary>
    public int Lead => Combination.Lead;
}

/// <summary>What a fit says of a robot: its base parameters, and a whole set of parameters that has them.</summary>
internal sealed class FittedRobot
{
    // A combination is printed with coefficients of this many digits.
    private const int Digits = 6;

    // In a parameter's own size.
    private const double NegligibleMove = 1e-3;

    private readonly Assessment assessment;
    private readonly ConstraintSet constraints;

    public FittedRobot(RobotDynamics dynamics, Assessment assessment, FitData data, ConstraintSet constraints)
    {
        this.assessment = assessment;
        this.constraints = constraints;
        Robot = dynamics.Robot;
        Base = [.. dynamics.Regressor.BaseUnder(constraints.Affine.Reduction).All.Select(Describe)];
        Completed = new RobotOptimum(
            data.Total,
            assessment.Fit.Identification,
            constraints,
            data.RowsPerSample
        ).Completed(assessment.Estimate);
    }

    public Robot Robot { get; }

    public IReadOnlyList<FittedBase> Base { get; }

    /// <inheritdoc cref="RobotOptimum.Completed"/>
    public double[] Completed { get; }

    /// <summary>Of the base parameters alone, since no log could tell more.</summary>
    public IEnumerable<string> Warnings()
    {
        if (NamesWith(ParameterStatus.Undetermined) is [_, ..] undetermined)
        {
            yield return $"The log leaves {Count(ParameterStatus.Undetermined)} of the {Base.Count} base parameters "
                + $"undetermined: those of {Spelling.List(undetermined)}. What the data do not say is taken from the "
                + "start, so other motions may be predicted badly. Move every joint at once, fast and far.";
        }

        if (NamesWith(ParameterStatus.Uncertain) is [_, ..] uncertain)
            yield return "Poorly determined, with a standard error over a quarter of the value: the base "
                + $"parameters of {Spelling.List(uncertain)}.";
    }

    /// <summary>What deserves a look in the URDF of the <see cref="Completed"/> set.</summary>
    public IEnumerable<string> UrdfWarnings()
    {
        ParameterList unknowns = constraints.Unknowns;
        IEnumerable<string> others = unknowns.Describe(unknowns.Names.Skip(Robot.Parameters.Count));
        foreach (string warning in UrdfWriter.Warnings(Robot, others))
            yield return warning;

        if (new RobotConstraints(Robot, unknowns).DescribeImpossible(Completed) is { } bodies)
            yield return $"No real body has the written inertia of {bodies}, and a simulator may refuse it. "
                + "Set robot.physical = true.";
    }

    /// <summary>As <see cref="Assessment.DescribeMove"/>, but of the base parameters.</summary>
    public string? DescribeMove(Vector<double> change, double leastErrors)
    {
        double MoveOf(FittedBase one) => Math.Abs(Dense.Dot(one.Combination.Coefficients, change.ToArray()));
        bool IsMoved(FittedBase one) =>
            MoveOf(one) > leastErrors * one.Value.StandardError
            && MoveOf(one) > Assessment.NoticeableShare * Math.Abs(one.Value.Estimate)
            && MoveOf(one) > NegligibleMove * constraints.Unknowns.Sizes[one.Lead];

        FittedBase[] moved = [.. Base.Where(IsMoved)];
        if (moved.Length == 0)
            return null;
        double mostErrors = moved.Max(one => MoveOf(one) / one.Value.StandardError);
        return $"other values of {Wording.Count(moved.Length, "base parameter")}, "
            + $"by up to {Wording.Rounded(mostErrors, 2)} standard errors";
    }

    private int Count(ParameterStatus status) => Base.Count(one => one.Status == status);

    private string[] NamesWith(ParameterStatus status) =>
        [
            .. constraints.Unknowns.Describe(
                Base.Where(one => one.Status == status).Select(one => constraints.Names[one.Lead])
            ),
        ];

    private FittedBase Describe(BaseParameter parameter)
    {
        // The leading parameter is written first.
        int[] order = [.. Enumerable.Range(0, constraints.Names.Count).OrderBy(j => j != parameter.Lead)];
        string text = LinearText.Sum(
            Array.ConvertAll(order, j => Spelling.Round(parameter.Coefficients[j], Digits)),
            Array.ConvertAll(order, j => constraints.Names[j])
        );
        var c = Vector<double>.Build.Dense(parameter.Coefficients);
        double start = c * Vector<double>.Build.Dense(constraints.Start);
        if (!assessment.Fit.Identification.IsDetermined(c))
            return new(parameter, new(text, double.NaN, double.NaN), start, ParameterStatus.Undetermined);

        // Many are 0 by design, so an error must also be large for a parameter of that kind.
        double value = c * assessment.Estimate;
        double error = assessment.ErrorOf(c);
        double size = Math.Max(Math.Abs(value), constraints.Unknowns.Sizes[parameter.Lead]);
        bool isUncertain = error > Assessment.UncertainError * size;
        return new(
            parameter,
            new(text, value, error),
            start,
            isUncertain ? ParameterStatus.Uncertain : ParameterStatus.Measured
        );
    }
}
