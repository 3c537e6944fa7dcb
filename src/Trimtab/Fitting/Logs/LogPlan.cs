using Trimtab.Models;
using Trimtab.Signals;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>What a fit wants of a log.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Model">Its equations.</param>
/// <param name="Map">The columns, and how the signals follow from them.</param>
/// <param name="Sensors">The range and the period of each signal.</param>
/// <param name="States">The signals that the model differentiates, and that are not held.</param>
/// <param name="IsDynamic">Whether a row depends on those before it, so that time must advance.</param>
/// <param name="FewestRows">The shortest run that is of use.</param>
internal sealed record LogPlan(
    Scenario Scenario,
    Model Model,
    SignalMap Map,
    SensorPlan Sensors,
    int[] States,
    bool IsDynamic,
    int FewestRows
)
{
    // Enough rows to tell whether a column called t holds times.
    private const int SampledRows = 20;

    /// <summary>Whether the model needs no time, so that a row without one is still used.</summary>
    public bool IsTimeOptional { get; private init; }

    /// <summary>Whether some equation is not linear in a signal.</summary>
    public bool IsNonlinearIn(string signal) =>
        !Model.Equations.All(one => one.Residual.IsLinearIn(Symbol.Signal(signal)));

    public bool HasTime => Map.TimeRequest is not null || Map.SampleTime is not null;

    /// <summary>The plan under <c>log.validate_enable</c>.</summary>
    public LogPlan ForValidation()
    {
        if (Scenario.Log.ValidateEnable is not { } enable)
            return this;
        Scenario changed = Scenario with { Log = Scenario.Log with { Enable = enable } };
        var map = new SignalMap(changed, Map.Signals, needsTime: HasTime, enableKey: "log.validate_enable");
        return this with { Scenario = changed, Map = map };
    }

    /// <summary>A model that needs no time still uses a column t, as it does live, if every log has one.</summary>
    public LogPlan WithTimeOf(IReadOnlyList<DataLog> logs)
    {
        if (HasTime || !logs.All(HasTimeColumn))
            return this;
        return this with { Map = new SignalMap(Scenario, Map.Signals, needsTime: true), IsTimeOptional = true };
    }

    private bool HasTimeColumn(DataLog log)
    {
        if (log is TopicLog || !log.ColumnNames(Map.Requests, Map.Settings).Contains("t"))
            return false;
        try
        {
            using LogReader reader = log.Open([.. Map.Requests, SignalMap.UsualTime], Map.Settings);
            var row = new double[Map.Requests.Count + 1];
            bool hasTime = false;
            for (int rows = 0; rows < SampledRows && reader.Read(row); rows++)
                hasTime |= double.IsFinite(row[^1]);
            return hasTime;
        }
        catch (TrimtabException)
        {
            // A column that the model can do without is no reason to refuse the log.
            return false;
        }
    }
}
