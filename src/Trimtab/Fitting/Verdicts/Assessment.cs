using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>The constrained estimate, and all that can be said about how far to trust it.</summary>
internal sealed class Assessment
{
    /// <summary>A parameter is uncertain if its standard error is over this share of its value.</summary>
    public const double UncertainError = 0.25;

    // A change in a parameter matters if it moves the prediction by over this share of ‖y‖. One that is zero to
    // within less is well known, however large its error is beside its value.
    private const double NoticeableEffect = 1e-3;

    // The online law agrees with an estimate within this share of it, or within this many standard errors.
    private const double OnlineAgreement = 0.05;
    private const double OnlineAgreementErrors = 2;

    // Inequalities hold a weight if they move it by over this share of its value.
    private const double NoticeableMove = 1e-6;

    // A combination is constant along a direction if it changes by under this share of its length.
    private const double CombinationTolerance = 1e-7;

    // A move of the estimate is worth telling if it is over this share of a parameter, and this many standard errors.
    public const double NoticeableShare = 0.02;
    public const double NoticeableErrors = 3;
    private const double TangentReach = 0.3;

    private readonly FitData data;
    private readonly ConstraintSet set;
    private readonly ParameterList unknowns;
    private readonly bool isOptimum;

    /// <param name="data">The rows.</param>
    /// <param name="set">The constraints.</param>
    /// <param name="online">Where the online law ended.</param>
    /// <param name="free">For a tangent: the one at the optimum without the constraints, if that is far away.</param>
    /// <param name="isOptimum">False for the tangent where a search gave up, which has no errors to give.</param>
    public Assessment(FitData data, ConstraintSet set, double[] online, FitData? free = null, bool isOptimum = true)
    {
        unknowns = set.Unknowns;
        this.data = data;
        this.set = set;
        this.isOptimum = isOptimum;
        Fit = data.Fit(set);
        if (data.Total.Shape.Tangency is { Point: var point })
        {
            var found = Vector<double>.Build.DenseOfArray(point);
            Fit = Fit with { Estimate = found, Misfit = data.Total.Misfit(found) };
        }
        Unconstrained = set.Constraints.Count == 0 ? Fit : data.Fit(set.With([]));

        var tester = new ConstraintTester(data, set, unknowns, Fit, Unconstrained);
        ConstraintTester judge = free is null ? tester : new(free, set, unknowns, Fit, free.Fit(set.With([])));
        bool IsActive(Constraint constraint) => tester.ActiveRows(constraint).Any();
        ConstraintCheck Untested(Constraint one) =>
            new(one.Text, ConstraintVerdict.Untestable, IsActive(one), null, null);
        Constraints = isOptimum ? judge.TestEach(IsActive) : [.. set.Constraints.Select(Untested)];
        IsContradictedOnlyJointly = isOptimum && !IsAnyContradicted && judge.RejectsAll;

        double[][] activeRows = [.. set.Constraints.SelectMany(tester.ActiveRows)];
        Parameters = [.. set.Names.Select((_, j) => DescribeParameter(j, activeRows, online[j]))];
        Vector<double>[] combinations = [.. Fit.Identification.KnownCombinations()];
        KnownCombinations = Array.ConvertAll(combinations, DescribeCombination);
        Vector<double>[] ofWeights = [.. combinations.Where(c => HoldsWeight(c) && !FollowsFromEqualities(c))];
        WeightCombinations = ofWeights.Length;
        BriefCombinations = [.. KnownCombinations.Where((_, i) => !HoldsWeight(combinations[i]))];
        if (ofWeights.Length > 0)
            BriefCombinations = [.. BriefCombinations, new(DescribeCount(ofWeights), double.NaN)];

        // A false constraint would make good rows look suspect.
        ConstraintSet trusted = IsAnyContradicted ? set.With([]) : set;
        (Suspects, Regression? otherRows) = SuspectFinder.Find(data, trusted.Affine);
        WithoutSuspects = otherRows is null ? null : data.Fit(set, otherRows);
    }

    /// <summary>The fit under all the constraints.</summary>
    public ConstrainedFit Fit { get; }

    public ConstrainedFit Unconstrained { get; }

    /// <summary>The optimum. Its undetermined parts are arbitrary.</summary>
    public Vector<double> Estimate => Fit.Estimate;

    public AffineSet Equalities => set.Affine;

    public ParameterList Unknowns => unknowns;

    public double Residual => data.Total.RelativeResidual(Estimate);

    public FittedParameter[] Parameters { get; }

    public ConstraintCheck[] Constraints { get; }

    public bool IsAnyContradicted => Constraints.Any(check => check.Verdict == ConstraintVerdict.Contradicted);

    /// <summary>Whether the data contradict the constraints taken together, though none alone.</summary>
    public bool IsContradictedOnlyJointly { get; }

    public KnownCombination[] KnownCombinations { get; }

    /// <summary>The same for people to read: those that hold a function's weights are only counted.</summary>
    public KnownCombination[] BriefCombinations { get; }

    /// <summary>That count.</summary>
    public int WeightCombinations { get; }

    public List<SuspectRows> Suspects { get; }

    /// <summary>The fit to all rows but the <see cref="Suspects"/>; null if there are none.</summary>
    public ConstrainedFit? WithoutSuspects { get; }

    /// <summary>
    /// From when on the online law stays within 5%, or within the 95% interval, of every determined estimate.
    /// </summary>
    public Moment? OnlineSettled() => data.Segments.Reverse().TakeWhile(OnlineAgrees).LastOrDefault()?.Last;

    /// <summary>The standard error of cᵀθ, or NaN if there is none.</summary>
    public double ErrorOf(Vector<double> c) =>
        isOptimum && Fit.Identification.IsDetermined(c) ? Fit.Errors.Value.Of(c) : double.NaN;

    /// <summary>
    /// The parameters that a change of θ moves by clearly more than their errors, and by enough to matter.
    /// </summary>
    public int[] MovedBy(double[] change, double leastErrors = NoticeableErrors) =>
        [
            .. Enumerable
                .Range(0, change.Length)
                .Where(j =>
                    Math.Abs(change[j])
                        > Math.Max(leastErrors * Parameters[j].StandardError, NoticeableShare * Math.Abs(Estimate[j]))
                    && Matters(j, change[j])
                ),
        ];

    /// <summary>The new values of the parameters that a change <see cref="MovedBy">moves</see>; null if none.</summary>
    public string? DescribeMove(Vector<double> change, double leastErrors = NoticeableErrors)
    {
        int[] named = Wording.Listable(MovedBy(change.ToArray(), leastErrors), unknowns);
        if (named.Length == 0)
            return null;

        // A tangent tells which parameters move, but how far only for a short way.
        bool isFar = data.IsTangent && named.Any(j => Math.Abs(change[j]) > TangentReach * Math.Abs(Estimate[j]));
        return isFar
            ? $"very different values of {Messages.Spelling.List(named.Select(j => set.Names[j]))}"
            : Wording.Values(named, set.Names, Estimate + change, digits: 3);
    }

    // Whether a row, which ends with its constant term, holds only one parameter.
    private static bool BoundsOneParameter(double[] row) => row[..^1].Count(factor => factor != 0) == 1;

    private bool IsWeight(int j) => j >= unknowns.Plain.Count;

    private bool HoldsWeight(Vector<double> c) => c.Skip(unknowns.Plain.Count).Any(factor => factor != 0);

    // Such as f_1 + f_25 = 0 under odd(f), which is no news.
    private bool FollowsFromEqualities(Vector<double> c) =>
        set.Affine.Directions.All(direction =>
            Math.Abs(Dense.Dot(direction, c.ToArray())) <= CombinationTolerance * c.L2Norm()
        );

    // As in "13 combinations of c and the weights of f".
    private string DescribeCount(Vector<double>[] combinations)
    {
        bool[] isUsed = [.. set.Names.Select((_, j) => combinations.Any(c => c[j] != 0))];
        IEnumerable<string> plain = unknowns.Plain.Where((_, j) => isUsed[j]);
        IEnumerable<string> functions = unknowns
            .Functions.Where(function => isUsed[unknowns.PlaceOf(function)].Contains(true))
            .Select(function => $"the weights of {function.Name}");
        string owners = string.Join(" and ", plain.Concat(functions));
        return $"{Wording.Count(combinations.Length, "combination")} of {owners}";
    }

    // An undetermined neighbour may rest against a weight without holding it.
    private bool IsHeld(int j, double[][] activeRows)
    {
        if (!IsWeight(j))
            return activeRows.Length > 0;
        double move = Math.Abs(Estimate[j] - Fit.Identification.Estimate[j]);
        bool isMoved = move > NoticeableMove * Math.Abs(Estimate[j]);
        return activeRows.Any(row => isMoved || Fit.Identification.IsDetermined(Vector<double>.Build.Dense(row[..^1])));
    }

    private bool OnlineAgrees(Segment segment)
    {
        for (int j = 0; j < Parameters.Length; j++)
        {
            // An undetermined estimate is NaN, and so is never far. A standard error of NaN excuses nothing.
            FittedParameter parameter = Parameters[j];
            double gap = Math.Abs(segment.Online[j] - parameter.Estimate);
            bool isFar = gap > OnlineAgreement * Math.Abs(parameter.Estimate);
            bool isWithinError = gap <= OnlineAgreementErrors * parameter.StandardError;
            if (isFar && !isWithinError && Matters(j, gap))
                return false;
        }
        return true;
    }

    private FittedParameter DescribeParameter(int j, double[][] allActiveRows, double online)
    {
        string name = set.Names[j];
        double value = Estimate[j];
        if (set.Affine.Directions.All(direction => direction[j] == 0))
            return new(name, value, 0, online, ParameterStatus.Fixed);

        if (!isOptimum)
            return new(name, value, double.NaN, online, ParameterStatus.Uncertain);

        double[][] activeRows = [.. allActiveRows.Where(row => row[j] != 0)];
        if (Fit.Identification.IsDetermined(j))
        {
            double error = Fit.Errors.Value.Of(Fit.Identification.Unit(j));
            ParameterStatus status = IsHeld(j, activeRows) ? ParameterStatus.AtBound : StatusOffBounds(j, error);
            return new(name, value, error, online, status);
        }

        // A bound of its own can decide a parameter that the data and the equalities do not. One on a whole
        // function may bind at some weights, and be touched for no reason at others.
        bool areAllLinear = set.Inequalities.All(piece => piece.Kind == InequalityKind.Face);
        if (!IsWeight(j) && areAllLinear && activeRows.Any(BoundsOneParameter))
            return new(name, value, double.NaN, online, ParameterStatus.AtBound);
        return new(name, double.NaN, double.NaN, online, ParameterStatus.Undetermined);
    }

    private ParameterStatus StatusOffBounds(int j, double error)
    {
        bool needsConstraints = !Unconstrained.Identification.IsDetermined(j);
        bool hasLargeError = error > UncertainError * Math.Abs(Estimate[j]);
        if (hasLargeError && (needsConstraints || Matters(j, error)))
            return ParameterStatus.Uncertain;
        return needsConstraints ? ParameterStatus.Constrained : ParameterStatus.Measured;
    }

    // ‖W·e_j·change‖² > (NoticeableEffect·‖y‖)².
    private bool Matters(int j, double change) =>
        data.Total.Information(change * Fit.Identification.Unit(j))
        > NoticeableEffect * NoticeableEffect * data.Total.Size(Estimate);

    private KnownCombination DescribeCombination(Vector<double> c) =>
        KnownCombination.Of(c, Fit, set.Names, isOptimum ? Fit.Errors.Value.Of(c) : double.NaN, data.IsTangent);
}
