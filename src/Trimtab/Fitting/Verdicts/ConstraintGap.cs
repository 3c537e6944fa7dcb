using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>How far a fit without a constraint is from keeping it, in the part of it that is furthest off.</summary>
/// <param name="Size">The gap, in the constraint's own units. It is 0 for an inequality that is kept.</param>
/// <param name="Error">Its standard error.</param>
/// <param name="IsRejected">Whether chance does not explain it.</param>
/// <param name="IsLarge">Whether it is far beyond chance, and also large enough to matter.</param>
internal sealed record ConstraintGap(double Size, double Error, bool IsRejected, bool IsLarge)
{
    // Standard errors from which a gap is rejected, and from which it is beyond all doubt.
    private const double RejectingErrors = 3;
    private const double CertainErrors = 5;

    // A gap is large if it is over this share of the constraint's terms. If it is all of them, as in c = 0, closing it
    // must instead move the prediction by this share of ‖y‖.
    private const double LargeShare = 0.1;
    private const double LargeEffect = FilterTrial.NoticeableResidual;

    // No gap is known better than this share of its terms. Filters and the steps of a simulation leave the larger
    // error.
    private const double Rounding = 1e-10;
    private const double Discretisation = 1e-4;

    // The step of the differences that give the slope of a curved slack, as a share of its terms.
    private const double Nudge = 1e-6;

    /// <summary>Null if the data decide no part of it.</summary>
    public static ConstraintGap? Of(Constraint constraint, ConstrainedFit without, FitData data)
    {
        double[] theta = without.Estimate.ToArray();
        Identification fit = without.Identification;
        Part[] parts =
        [
            .. constraint
                .Equalities.Select(row => OfEquality(row, theta))
                .Concat(constraint.Inequalities.Select(piece => OfInequality(piece, theta)))
                .Where(part => part.Slopes.AbsoluteMaximum() > 0 && fit.DataDecide(part.Slopes)),
        ];
        if (parts.Length == 0 || !without.Errors.Value.HasResidual)
            return null;

        // ‖Tᵀc‖ is the error of cᵀθ for residuals of unit variance.
        double UnitError(Part part) => fit.Whitener.TransposeThisAndMultiply(part.Slopes).L2Norm();
        Part worst = parts.MaxBy(part => part.Excess / UnitError(part))!;
        double size = Math.Max(0, worst.Excess);
        double floor = (data.HasDynamics ? Discretisation : Rounding) * worst.Terms;
        double error = double.Hypot(without.Errors.Value.Of(worst.Slopes), floor);

        // The worst of many parts is further off by chance.
        double threshold = Math.Sqrt((RejectingErrors * RejectingErrors) + (2 * Math.Log(parts.Length)));
        bool hasEffect = size / UnitError(worst) > LargeEffect * Math.Sqrt(data.Total.Size(without.Estimate));
        bool matters = size > LargeShare * worst.Terms && (hasEffect || size < 0.999 * worst.Terms);
        return new(
            size,
            error,
            size > Math.Min(threshold, CertainErrors) * error,
            matters && size > CertainErrors * error
        );
    }

    private static Part OfEquality(double[] row, double[] theta) =>
        new(
            Math.Abs(Constraint.Value(row, theta)),
            Vector<double>.Build.Dense(row[..^1]),
            Constraint.TermSize(row, theta)
        );

    private static Part OfInequality(Inequality piece, double[] theta)
    {
        double terms = piece.TermSize(theta);
        double SlopeAlong(int j)
        {
            double factor = piece.Rows.Max(row => Math.Abs(row[j]));
            if (piece.Kind == InequalityKind.Face || factor == 0 || terms == 0)
                return piece.Rows[0][j];
            double step = Nudge * terms / factor;
            double SlackAt(double move) => piece.Slack([.. theta.Select((value, i) => i == j ? value + move : value)]);
            return (SlackAt(step) - SlackAt(-step)) / (2 * step);
        }

        // A ball's terms are its radius and the distance from its centre.
        double slack = piece.Slack(theta);
        double size = piece.Kind == InequalityKind.Ball ? (2 * Constraint.Value(piece.Rows[0], theta)) - slack : terms;
        return new(-slack, Vector<double>.Build.Dense(theta.Length, SlopeAlong), Math.Abs(size));
    }

    /// <summary>
    /// One equality or inequality: by how much it is broken, the slope of that, and the size of its terms.
    /// </summary>
    private sealed record Part(double Excess, Vector<double> Slopes, double Terms);
}
