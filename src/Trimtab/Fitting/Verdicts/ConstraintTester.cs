using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Models;

namespace Trimtab.Fitting;

/// <summary>
/// Tests whether the data contradict each constraint. With enough rows any real model misses by a significant amount,
/// so a contradiction must also be large.
/// </summary>
internal sealed class ConstraintTester(
    FitData data,
    ConstraintSet set,
    ParameterList unknowns,
    ConstrainedFit fit,
    ConstrainedFit unconstrained
)
{
    // A contradiction moves the estimate by over this many standard errors, so that chance does not explain it.
    private const double LeastSigmas = 3;

    // A move in many directions at once is further by chance.
    private const double CertainSigmas = 5;

    // It is large if it multiplies the misfit by over the first, and adds over the square of the second times ‖y‖.
    private const double LeastMisfitRatio = 1.5;
    private const double LeastChange = FilterTrial.NoticeableResidual;

    // An estimate is on a boundary if its slack is within this share of the inequality's terms.
    private const double BoundaryTolerance = 1e-7;

    // A constraint binds if removing it lowers the misfit by over this share of ‖y‖².
    private const double BindingTolerance = 1e-6;

    private readonly Dictionary<Constraint, ConstrainedFit> withoutEach = [];

    /// <summary>Whether the data contradict the constraints taken together.</summary>
    public bool RejectsAll => Contradicts(unconstrained, fit);

    /// <summary>A verdict for each constraint.</summary>
    /// <param name="isActive">Tells the inequalities on whose boundary the estimate lies.</param>
    public ConstraintCheck[] TestEach(Func<Constraint, bool> isActive)
    {
        Contradiction?[] contradictions = FindContradictions();
        return
        [
            .. set.Constraints.Select((constraint, i) => Check(constraint, contradictions[i], isActive(constraint))),
        ];
    }

    /// <summary>The rows of those inequalities on whose boundary the data hold the estimate.</summary>
    public IEnumerable<double[]> ActiveRows(Constraint constraint)
    {
        double[][] rows = [.. constraint.Inequalities.Where(IsOnBoundary).SelectMany(piece => piece.Rows)];
        if (Directions(rows).All(fit.Identification.IsDetermined))
            return rows;

        // An undetermined estimate may lie on a boundary for no reason.
        double cost = fit.Misfit - Without(constraint).Misfit;
        return cost > BindingTolerance * data.Total.Size(fit.Estimate) ? rows : [];
    }

    // A row ends with its constant term, which is no part of its direction.
    private static IEnumerable<Vector<double>> Directions(IEnumerable<double[]> rows) =>
        rows.Select(row => Vector<double>.Build.Dense(row[..^1])).Where(row => row.AbsoluteMaximum() > 0);

    private static IEnumerable<double[]> Rows(Constraint constraint) =>
        constraint.Equalities.Concat(constraint.Inequalities.SelectMany(piece => piece.Rows));

    // The data must decide what the constraint restricts, and either keep it or leave a residual to judge the gap by.
    private static bool IsTestable(Constraint constraint, ConstrainedFit without)
    {
        if (!Directions(Rows(constraint)).All(without.Identification.DataDecide))
            return false;
        return without.Errors.Value.HasResidual || !constraint.IsBrokenBy(without.Estimate.AsArray());
    }

    private bool IsOnBoundary(Inequality piece)
    {
        double[] theta = fit.Estimate.AsArray();
        double[] unbounded = fit.Identification.Estimate.AsArray();
        return piece.Slack(theta) <= BoundaryTolerance * Math.Max(piece.TermSize(theta), piece.TermSize(unbounded));
    }

    // Each constraint is first tested alone, so that a false one cannot make a true one look false. If all pass, each
    // is tested given the rest.
    private Contradiction?[] FindContradictions()
    {
        if (!IsLarge(unconstrained, fit))
            return new Contradiction?[set.Constraints.Count];
        Contradiction?[] alone = [.. set.Constraints.Select(TestAlone)];
        if (alone.Any(contradiction => contradiction is not null))
            return alone;
        return [.. set.Constraints.Select(constraint => Compare(Without(constraint), fit))];
    }

    private Contradiction? TestAlone(Constraint constraint)
    {
        if (!constraint.IsBrokenBy(unconstrained.Estimate.AsArray()))
            return null;
        return Compare(unconstrained, set.Constraints.Count == 1 ? fit : data.Fit(set.With([constraint])));
    }

    private ConstraintCheck Check(Constraint constraint, Contradiction? contradiction, bool isActive)
    {
        // Where the data alone say too little, the other constraints may let them say more.
        ConstrainedFit free = contradiction?.Without ?? unconstrained;
        if (contradiction is null && !IsTestable(constraint, free))
            free = Without(constraint);
        ConstraintGap? gap = ConstraintGap.Of(constraint, free, data);

        // No data decide all that a robot's bounds restrict. The few that they do decide would show a false gap of 0.
        bool isOfRobot = constraint.Sizes is not null;
        if (isOfRobot && gap is not { Size: > 0 })
            gap = null;

        if (contradiction is not null || gap is { IsLarge: true })
        {
            string effect = contradiction is null ? DescribeGap(gap!) : DescribeResiduals(contradiction);
            return new(
                constraint.Text,
                ConstraintVerdict.Contradicted,
                isActive,
                gap,
                isOfRobot ? effect : effect + Values(constraint, free)
            );
        }

        // So those bounds are judged by how far they move what is decided.
        if (isOfRobot && free.Identification.Whitener.ColumnCount > 0 && free.Errors.Value.HasResidual)
        {
            bool isRejected = gap is { IsRejected: true } || IsMovedBeyond(CertainSigmas, free, fit);
            return new(
                constraint.Text,
                isRejected ? ConstraintVerdict.Approximate : ConstraintVerdict.Consistent,
                isActive,
                gap,
                null
            );
        }

        ConstraintVerdict verdict = IsTestable(constraint, free)
            ? ConstraintVerdict.Consistent
            : ConstraintVerdict.Untestable;
        return new(
            constraint.Text,
            gap is { IsRejected: true } ? ConstraintVerdict.Approximate : verdict,
            isActive,
            gap,
            null
        );
    }

    // The fit under all the other constraints.
    private ConstrainedFit Without(Constraint constraint)
    {
        if (set.Constraints.Count == 1)
            return unconstrained;
        if (withoutEach.TryGetValue(constraint, out ConstrainedFit? known))
            return known;
        ConstraintSet others = set.With(set.Constraints.Where(other => !ReferenceEquals(other, constraint)));
        ConstrainedFit without = data.Fit(others);
        withoutEach[constraint] = without;
        return without;
    }

    private Contradiction? Compare(ConstrainedFit without, ConstrainedFit with) =>
        Contradicts(without, with) ? new(without, with) : null;

    private bool IsLarge(ConstrainedFit without, ConstrainedFit with) =>
        with.Misfit > LeastMisfitRatio * without.Misfit
        && with.Misfit - without.Misfit > LeastChange * LeastChange * data.Total.Size(with.Estimate);

    private bool Contradicts(ConstrainedFit without, ConstrainedFit with) =>
        IsLarge(without, with) && IsMovedBeyond(LeastSigmas, without, with);

    private bool IsMovedBeyond(double sigmas, ConstrainedFit without, ConstrainedFit with)
    {
        // The move δ that the constraint forces is measured along c = WᵀWδ, where the data disagree with it most.
        Vector<double> move = with.Estimate - without.Estimate;
        Vector<double> c = data.Total.Gradient(move, known: 0);
        return c * move > sigmas * without.Errors.Value.Of(c);
    }

    private static string DescribeGap(ConstraintGap gap) =>
        $"they miss it by {Wording.Rounded(gap.Size, 3)}, with a standard error of {Wording.Rounded(gap.Error, 2)}";

    private string DescribeResiduals(Contradiction contradiction)
    {
        string ResidualOf(ConstrainedFit one) => Wording.Percent(Math.Sqrt(one.Misfit / data.Total.Size(one.Estimate)));
        return $"it raises the residual from {ResidualOf(contradiction.Without)} to {ResidualOf(contradiction.With)}";
    }

    private string Values(Constraint constraint, ConstrainedFit without)
    {
        bool IsInConstraint(int j) => Rows(constraint).Any(row => row[j] != 0);
        IEnumerable<int> constrained = Enumerable.Range(0, set.Names.Count).Where(IsInConstraint);
        int[] named = Wording.Listable(constrained.Where(without.Identification.IsDetermined), unknowns);
        return named.Length == 0 ? "" : $", and without it {Wording.Values(named, set.Names, without.Estimate)}";
    }

    /// <summary>The two fits, without a constraint and with it, that show it to be false.</summary>
    private sealed record Contradiction(ConstrainedFit Without, ConstrainedFit With);
}
