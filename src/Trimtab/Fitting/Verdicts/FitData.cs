using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>What a pass over the logs leaves behind. Every fit and verdict is computed from this alone.</summary>
/// <param name="Segments">The rows, in order.</param>
/// <param name="Noise">The part of them that is noise, if that is known.</param>
/// <param name="Filters">The filters that made them.</param>
internal sealed record FitData(IReadOnlyList<Segment> Segments, NoiseRows? Noise, FilterSettings Filters)
{
    public double RowsPerSample => Filters.RowsPerSample;

    /// <summary>The unknowns that were fitted besides θ, such as the states at the start of each run.</summary>
    public int OtherUnknowns { get; init; }

    /// <summary>How far a simulation has shown the estimate to be off, if it has.</summary>
    public double[]? Bias { get; init; }

    /// <summary>The same for the estimate without constraints.</summary>
    public double[]? FreeBias { get; init; }

    /// <summary>Whether the rows come from a model with derivatives.</summary>
    public bool HasDynamics { get; init; } = Filters.DerivativeCutoff is not null || Filters.UsesDifferences;

    /// <summary>Whether the rows are a simulation's tangent at the estimate.</summary>
    public bool IsTangent => Total.Shape.Tangency is not null;

    public Regression Total { get; } =
        Regression.Sum(Segments[0].Sum.Shape, Segments.Select(segment => segment.Sum)).Checked();

    /// <summary>The same rows, with those of each equation times its weight.</summary>
    public FitData Weighted(double[] weights) =>
        new(
            [.. Segments.Select(segment => segment with { Sum = segment.Sum.Weighted(weights) })],
            Noise?.Weighted(weights, Total),
            Filters
        );

    /// <summary>The least-squares optimum over the whole feasible set, of all rows or of the given ones.</summary>
    public ConstrainedFit Fit(ConstraintSet constraints, Regression? rows = null)
    {
        rows ??= Total;
        var identification = new Identification(rows, constraints.Affine, Noise);
        double[] theta = identification.Estimate.ToArray();
        if (constraints.Inequalities.Any(piece => piece.Slack(theta) < 0))
        {
            theta = constraints.Unknowns.Robot is null
                ? BestFeasible(theta, identification, constraints)
                : new RobotOptimum(rows, identification, constraints, RowsPerSample).Estimate();
        }

        var estimate = Vector<double>.Build.Dense(theta);
        var errors = new Lazy<RobustErrors>(() =>
            new RobustErrors(this, identification, constraints.Constraints.Count == 0 ? FreeBias : Bias)
        );
        return new ConstrainedFit(identification, estimate, rows.Misfit(estimate), errors);
    }

    // A move Δz from the optimum under the equalities raises the misfit by ‖S⁻¹Δz‖², with S = FᵀT. So the best feasible
    // point is the nearest in that metric.
    private static double[] BestFeasible(double[] theta, Identification identification, ConstraintSet constraints)
    {
        double[][] t = identification.InverseRoot().ToColumnArrays();
        double[][] s = [.. constraints.Affine.Directions.Select(direction => Dense.Times(t, direction))];
        return constraints.Nearest(theta, s);
    }
}

/// <summary>A fit under one set of constraints.</summary>
/// <param name="Identification">The fit under its equalities alone.</param>
/// <param name="Estimate">The optimum under them all.</param>
/// <param name="Misfit">‖y − Wθ‖² there.</param>
/// <param name="Errors">The standard errors under the equalities alone.</param>
internal sealed record ConstrainedFit(
    Identification Identification,
    Vector<double> Estimate,
    double Misfit,
    Lazy<RobustErrors> Errors
);
