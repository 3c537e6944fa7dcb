using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Constraints;

/// <summary>
/// Everything known about the parameters, checked and solved: θ = θ0 + Fz, with z in a convex set that has an inside.
/// </summary>
internal sealed class ConstraintSet
{
    // Mirrored entries of a matrix that differ by less than this, relative to their size, are equal.
    private const double SymmetryTolerance = 1e-13;

    private readonly Feasibility solved;

    // The starting estimate as the scenario gives it, which may break the constraints.
    private readonly double[] written;
    private readonly Lazy<double[]> start;
    private readonly Lazy<ParameterBounds> bounds;

    private ConstraintSet(IReadOnlyList<Constraint> constraints, ParameterList unknowns, double[] written)
    {
        Constraints = constraints;
        Unknowns = unknowns;
        this.written = written;
        solved = Feasibility.Solve(constraints, written) ?? throw EmptySetError();
        Interior = solved.Interior ?? throw NoInteriorError();
        start = new(() => Nearest(written));
        bounds = new(() => new ParameterBounds(this));
    }

    public IReadOnlyList<Constraint> Constraints { get; }

    public ParameterList Unknowns { get; }

    public IReadOnlyList<string> Names => Unknowns.Names;

    /// <summary>The equalities, with those that inequalities imply.</summary>
    public AffineSet Affine => solved.Affine;

    /// <inheritdoc cref="Feasibility.Inequalities"/>
    public IReadOnlyList<Inequality> Inequalities => solved.Inequalities;

    /// <summary>Parameters that keep the equalities and lie strictly inside the inequalities.</summary>
    public double[] Interior { get; }

    /// <summary>The starting estimate, moved to the nearest point that keeps every constraint.</summary>
    public double[] Start => start.Value;

    /// <summary>The bounds that each involve one parameter.</summary>
    public ParameterBounds Bounds => bounds.Value;

    /// <summary>
    /// Warnings of a starting estimate that had to move, and of a function with nothing left to learn.
    /// </summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            if (Unknowns.Robot is { } robot)
            {
                foreach (string warning in new RobotConstraints(robot, Unknowns).Warnings(written))
                    yield return warning;
            }
            if (Array.FindAll(BrokenBy(written), constraint => constraint.Sizes is null) is [_, ..] broken)
            {
                yield return $"The starting estimate breaks {Quote(broken)}. "
                    + $"It was moved to the nearest point that keeps every constraint: {Changes(written, Start)}.";
            }
            foreach (UnknownFunction function in Unknowns.Functions)
            {
                if (
                    !Array.Exists(Affine.Directions, direction =>
                        direction.AsSpan(Unknowns.PlaceOf(function)).ContainsAnyExcept(0)
                    )
                )
                    yield return $"The constraints fix every weight of '{function.Name}', so nothing is learned of it. "
                        + "Look for two that conflict, as odd and even do.";
            }
        }
    }

    public static ConstraintSet From(Scenario scenario)
    {
        var unknowns = new ParameterList(scenario);
        var set = new ConstraintSet(ConstraintParser.Read(scenario, unknowns), unknowns, unknowns.Start());
        set.CheckSymmetry();
        return set;
    }

    public static string Quote(IEnumerable<Constraint> constraints) =>
        Spelling.List(constraints.Select(constraint => Spelling.Quote(constraint.Text)));

    /// <summary>The set that other constraints on the same parameters give, such as all but one of these.</summary>
    public ConstraintSet With(IEnumerable<Constraint> constraints) => new([.. constraints], Unknowns, written);

    public Constraint[] BrokenBy(double[] theta) => [.. Constraints.Where(constraint => constraint.IsBrokenBy(theta))];

    /// <summary>The worst violation of any constraint, each relative to max(1, Σ|Aᵢⱼθⱼ| + |dᵢ|).</summary>
    public double Violation(ReadOnlySpan<double> theta)
    {
        double worst = 0;
        for (int i = 0; i < Constraints.Count; i++)
            worst = Math.Max(worst, Constraints[i].Violation(theta));
        return worst;
    }

    /// <summary>The parameters that differ, with their new values.</summary>
    public string Changes(double[] before, double[] after)
    {
        int[] moved =
        [
            .. Enumerable.Range(0, Names.Count).Where(j => Spelling.Number(after[j]) != Spelling.Number(before[j])),
        ];
        ILookup<bool, int> byIsPlain = moved.ToLookup(j => j < Unknowns.Plain.Count);
        return Spelling.List([
            .. byIsPlain[true].Select(j => $"{Names[j]} = {Spelling.Number(after[j])}"),
            .. Unknowns.Describe(byIsPlain[false].Select(j => Names[j])),
        ]);
    }

    /// <inheritdoc cref="Projection.Nearest"/>
    public double[] Nearest(double[] theta, double[][]? inverseRoot = null) =>
        new Projection(this).Nearest(theta, inverseRoot);

    /// <summary>
    /// θ moved toward <see cref="Interior"/> until each slack is at least a share of the slack there.
    /// </summary>
    public double[] PulledInside(double[] theta, double share)
    {
        // Slacks are concave, so going a fraction τ of the way gives at least (1 − τ)·s + τ·s_interior.
        double FractionNeeded(Inequality piece)
        {
            double slack = piece.Slack(theta);
            double interiorSlack = piece.Slack(Interior);
            double wanted = share * interiorSlack;
            return slack < wanted ? (wanted - slack) / (interiorSlack - slack) : 0;
        }

        double tau = Inequalities.Count == 0 ? 0 : Inequalities.Max(FractionNeeded);
        double[] moved = Dense.Vector(theta.Length, j => theta[j] + tau * (Interior[j] - theta[j]));
        Affine.Reduction.Rebuild(moved);
        return moved;
    }

    private TrimtabException EmptySetError() =>
        ConflictError(
            subset => Feasibility.Solve(subset, written) is null,
            "No parameters keep",
            "Remove or correct one."
        );

    private TrimtabException NoInteriorError() =>
        ConflictError(
            subset => Feasibility.Solve(subset, written) is { Interior: null },
            "No parameters lie strictly inside",
            "A norm or eigenvalue bound that is only touched is not supported: "
                + "widen it, or state what it implies as equalities."
        );

    private TrimtabException ConflictError(Func<IReadOnlyList<Constraint>, bool> fails, string problem, string remedy)
    {
        List<Constraint> conflict = Conflict.Smallest(Constraints, Names.Count, fails);
        string subject = conflict.Count == 1 ? "the constraint" : "all of these constraints, which conflict:";
        return new TrimtabException($"{problem} {subject} {Quote(conflict)}. {remedy}", conflict[^1].Key);
    }

    private void CheckSymmetry()
    {
        foreach (Constraint constraint in Constraints)
        {
            foreach (Inequality piece in constraint.Inequalities)
            {
                if (piece.Kind == InequalityKind.Eigenvalue)
                    CheckSymmetry(constraint, piece);
            }
        }
    }

    // Mirrored entries may be written differently, so long as the equalities make them equal.
    private void CheckSymmetry(Constraint constraint, Inequality matrix)
    {
        int side = matrix.Side;
        for (int i = 0; i < side; i++)
        {
            for (int j = 0; j < side; j++)
            {
                double[] entry = matrix.Rows[i * side + j];
                double[] gap = Dense.Difference(entry, matrix.Rows[j * side + i]);
                double asymmetry = Dense.LargestMagnitude(Affine.Reduction.Substitute(gap));
                if (asymmetry > SymmetryTolerance * Dense.LargestMagnitude(entry))
                {
                    throw new TrimtabException(
                        $"The matrix in {Spelling.Quote(constraint.Text)} is not symmetric. "
                            + $"Write it so, or add the constraint \"{LinearText.Sum(gap, Names, gap[^1])} = 0\".",
                        constraint.Key
                    );
                }
            }
        }
    }
}
