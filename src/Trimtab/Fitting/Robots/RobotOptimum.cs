using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// Minimises misfit/σ² + w·‖(θ − θ_start)/size‖² over a robot's feasible set. No data decide all of its parameters, so
/// the second term is needed to decide the rest, and without it some masses could grow without bound.
/// </summary>
internal sealed class RobotOptimum
{
    // For the estimate, w is so small that the data alone decide whatever they can.
    private const double NegligibleWeight = 1e-6;

    // However exact the data are, σ counts as at least this share of the known side.
    private const double LeastResidual = 1e-7;

    // How far the cost may end above its least, as a share of w.
    private const double Tolerance = 1e-4;

    // A completed body is this far inside its bound, in its own sizes. Simulators refuse one that is on it.
    private const double Margin = 1e-6;

    private readonly ConstraintSet constraints;
    private readonly Vector<double> bestFit;

    // C, for which a move Δθ from the best fit raises misfit/σ² by ‖C·Δθ‖².
    private readonly Matrix<double> cost;

    /// <param name="rows">The data.</param>
    /// <param name="fit">Their fit under the equalities.</param>
    /// <param name="constraints">The feasible set.</param>
    /// <param name="rowsPerSample">How many rows carry as much as one independent sample.</param>
    public RobotOptimum(Regression rows, Identification fit, ConstraintSet constraints, double rowsPerSample)
    {
        this.constraints = constraints;
        bestFit = fit.Estimate;
        double freedom = Math.Max(1, (rows.Rows / rowsPerSample * rows.Shape.Equations) - fit.Whitener.ColumnCount);
        double misfit = Math.Max(rows.Misfit(bestFit), LeastResidual * LeastResidual * rows.Size(bestFit));
        double deviation = misfit > 0 ? Math.Sqrt(misfit / freedom) : 1;
        Matrix<double> r = rows.Stacked().R;
        cost = fit.Whitener.ColumnCount == 0 ? 0 * r : r.Times(fit.Whitener).TransposeThisAndMultiply(r) / deviation;
    }

    /// <summary>The feasible parameters that fit best.</summary>
    public double[] Estimate() => Minimum(NegligibleWeight, constraints.Inequalities);

    /// <summary>
    /// The feasible parameters that explain the data and are nearest the start. With w = 1, moving a parameter by its
    /// own size costs as much as one standard error. If the start is so wrong that this leaves the data's confidence
    /// region, w is lowered.
    /// </summary>
    public double[] Completed(Vector<double> estimate)
    {
        Inequality[] pieces = [.. constraints.Inequalities.Select(WithMargin)];
        double allowed = Rise(estimate) + cost.RowCount;
        for (double weight = 1; ; weight /= 10)
        {
            double[] theta = Minimum(weight, pieces);
            if (weight <= NegligibleWeight || Rise(Vector<double>.Build.Dense(theta)) <= allowed)
                return theta;
        }
    }

    private double Rise(Vector<double> theta) => Math.Pow((cost * (theta - bestFit)).L2Norm(), 2);

    private Inequality WithMargin(Inequality piece)
    {
        if (piece.Kind != InequalityKind.Eigenvalue)
            return piece;

        double margin = Margin * Math.Min(1, piece.Slack(constraints.Interior));
        double[] Narrowed(double[] row, int i) => piece.CarriesSlack(i) ? [.. row[..^1], row[^1] - margin] : row;
        return piece with { Rows = [.. piece.Rows.Select(Narrowed)] };
    }

    private double[] Minimum(double weight, IReadOnlyList<Inequality> pieces)
    {
        double[] start = constraints.Start;
        double[][] unitAxes = CentralPath.UnitAxes(constraints.Affine, constraints.Unknowns.Sizes);
        if (unitAxes.Length == 0)
            return start;

        // With θ = θ_start + U·u, the cost is ‖[C·U; √w·1]·u − [C·(θ_fit − θ_start); 0]‖², and that matrix is Q·R.
        int n = unitAxes.Length;
        var u = Matrix<double>.Build.DenseOfColumnArrays(unitAxes);
        QR<double> factors = (cost * u)
            .Stack(Matrix<double>.Build.DenseDiagonal(n, Math.Sqrt(weight)))
            .QR(QRMethod.Thin);
        Vector<double> gap = cost * (bestFit - Vector<double>.Build.Dense(start));
        double[] free = [.. u * factors.Solve(Vector<double>.Build.Dense([.. gap, .. new double[n]]))];
        Dense.AddScaled(1, start, free);
        constraints.Affine.Reduction.Rebuild(free);
        if (pieces.All(piece => piece.Slack(free) >= 0))
            return free;

        // Along the columns of U·R⁻¹ the cost is the squared distance from that minimum.
        double[][] axes = (u * factors.R.Inverse()).ToColumnArrays();
        return CentralPath.Nearest(constraints, pieces, free, axes, Tolerance * weight);
    }
}
