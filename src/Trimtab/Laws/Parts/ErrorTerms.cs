using Trimtab.Constraints;
using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>The terms that all laws share: the gradient of the present error, the dead zone, and leakage.</summary>
internal sealed class ErrorTerms(LawContext context)
{
    private readonly Var sigma = context.Settings.Number("sigma", law => law.Sigma);
    private readonly Var eModification = context.Settings.Number("e_modification", law => law.EModification);
    private readonly Var deadZone = context.Settings.Number("dead_zone", law => law.DeadZone);
    private readonly bool hasDeadZone = context.Settings.Structure(law => law.DeadZone > 0);

    /// <summary>Whether the σ- or the e-modification is on.</summary>
    public bool HasLeakage { get; } = context.Plan.Structure(plan => plan.HasLeakage);

    /// <summary>The control law's drive in a loop, and the prediction error's in an estimator.</summary>
    /// <param name="evidence">What is learned from.</param>
    /// <param name="z">The estimate.</param>
    /// <param name="moved">The state that the drive will move, if that is not z.</param>
    public Drive Gradient(Evidence evidence, Vec z, Vec? moved = null) =>
        evidence.Loop is { } loop ? LoopGradient(loop, moved ?? z) : PredictionGradient(evidence, z, moved ?? z);

    /// <summary>
    /// For a law that has its own term for the prediction error: the control law's drive in a loop, and in an estimator
    /// no force, only the norm of the prediction error.
    /// </summary>
    /// <param name="evidence">What is learned from.</param>
    /// <param name="z">The estimate.</param>
    /// <param name="reducedRows">An estimator's rows [W̄ | ȳ], if the law has them already.</param>
    public Drive GradientOfLoopOnly(Evidence evidence, Vec z, Mat? reducedRows = null)
    {
        if (evidence.Loop is { } loop)
            return LoopGradient(loop, z);

        Vec residuals = Residuals(reducedRows ?? context.Space.Reduce(evidence.Equations), z);
        return new Drive(context.Gains, z) { ErrorNorm = Sqrt(residuals.Dot(residuals)) };
    }

    /// <summary>
    /// The factor on such a law's own term. The dead zone acts on it only where no control law gives an error.
    /// </summary>
    public Real ShareOfPrediction(Evidence evidence, Drive drive) =>
        evidence.Loop is null ? ShareOutsideDeadZone(drive.ErrorNorm) : 1;

    /// <summary>σ + σₑ‖e‖.</summary>
    public Real Leakage(Drive drive) => HasLeakage ? sigma.Value + eModification.Value * drive.ErrorNorm : 0;

    // ȳ − W̄z
    private static Vec Residuals(Mat rows, Vec z)
    {
        Vec residuals = Scratch("residuals", rows.Rows);
        residuals.Set(i => rows[i, z.Length] - z.Dot(rows.Row(i)));
        return residuals;
    }

    // max(0, 1 − e₀/‖e‖)
    private Real ShareOutsideDeadZone(Real errorNorm) =>
        hasDeadZone ? 1 - deadZone.Value / Max(errorNorm, deadZone.Value) : 1;

    // Φᵀe = Fᵀ·Yᵀe
    private Drive LoopGradient(LoopError loop, Vec moved)
    {
        Coordinates space = context.Space;
        Real errorNorm = Sqrt(Dot(loop.Error, loop.Error));
        Real share = ShareOutsideDeadZone(errorNorm) * loop.Weight;
        Real ColumnTimesError(int j) => Sum(loop.Regressor().Select((row, i) => row[j] * (share * loop.Error[i])));
        Real[] force = Each(space.Parameters, j => loop.Force is null ? ColumnTimesError(j) : share * loop.Force[j]);
        return new Drive(context.Gains, moved, space.Reduce(force))
        {
            ErrorNorm = errorNorm,
            SquaredRegressorNorm = () =>
                Sum(loop.Regressor().SelectMany(row => space.Reduce(row[..^1])).Select(Square)),
        };
    }

    // W̄ᵀ(ȳ − W̄z) / (1 + ‖W̄‖²). With a gain from the data, each column counts in the norm relative to its own size.
    private Drive PredictionGradient(Evidence evidence, Vec z, Vec moved)
    {
        Mat rows = context.Space.Reduce(evidence.Equations);
        Vec residuals = Residuals(rows, z);
        Real errorNorm = Sqrt(residuals.Dot(residuals));
        Real share = ShareOutsideDeadZone(errorNorm);
        residuals.Set(i => share * residuals[i]);

        Real ColumnEnergy(Subscript k) => Sum(rows.Rows, i => Square(rows[i, k]));
        Real rate = context.DataGain is null ? 1 : GainFromData.GradientRate(evidence.Step);
        Real squaredNorm = context.DataGain is null
            ? Sum(z.Length, ColumnEnergy)
            : Sum(z.Length, k => ColumnEnergy(k) * context.Gains[k]) / rate;
        return new Drive(context.Gains, moved)
        {
            Prediction = new PredictionTerm(rows, residuals, Normalizer: 1 + squaredNorm),
            ErrorNorm = errorNorm,
            SquaredRegressorNorm = () => rate * squaredNorm / (1 + squaredNorm),
        };
    }
}
