using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Goes through some rows again, and hands over each with its prediction.</summary>
/// <param name="Titles">What is measured and predicted.</param>
/// <param name="Play">Takes what is told the fraction done, and what is handed the rows.</param>
internal sealed record Replay(IReadOnlyList<string> Titles, Action<IProgress<double>?, Action<PredictedRow>> Play);

/// <summary>A finished fit by one method.</summary>
internal abstract class MethodFit
{
    public abstract FitMethod Method { get; }

    public abstract IReadOnlyList<Survey> Logs { get; }

    public abstract FitData Data { get; }

    public abstract Assessment Assessment { get; }

    public abstract long RowsUsed { get; }

    public virtual long RowsSettling => 0;

    public abstract IReadOnlyList<SkippedRows> Skipped { get; }

    public abstract FreeRun FreeRun { get; }

    public abstract Replay Replay { get; }

    /// <summary>From when on the online law agrees with the estimate, if it ran and ever does.</summary>
    public virtual Moment? OnlineSettled => null;

    /// <summary>Null unless the model is a robot.</summary>
    public virtual FittedRobot? Robot => null;

    public List<string> Warnings { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>Tests the estimate on logs that it did not learn from.</summary>
    public abstract Validation Validate(IReadOnlyList<DataLog> logs, IProgress<double>? progress);

    /// <summary>Finds where each of the model's functions was called.</summary>
    public abstract Coverage[] FindCoverage(IProgress<double>? progress);
}
