using Trimtab.Keys;
using static Trimtab.Keys.Allowed;
using static Trimtab.Keys.Key<Trimtab.LogSettings>;

namespace Trimtab.Estimation;

/// <summary>The keys of <c>[log]</c>.</summary>
internal static class LogKeys
{
    public static Section<LogSettings> Section { get; } =
        new(
            "log",
            scenario => scenario.Log,
            (scenario, log) => scenario with { Log = log },
            [
                new("time", (log, value) => log with { Time = value.Text() }) { Excludes = "sample_time" },
                new("time_unit", (log, value) => log with { TimeUnit = value.Choice<TimeUnit>() }),
                Number(
                    "sample_time",
                    Positive,
                    log => log.SampleTime,
                    (log, step) => log with { SampleTime = step }
                ) with
                {
                    Excludes = "time",
                },
                new("run", (log, value) => log with { Run = value.Text() }),
                new("enable", (log, value) => log with { Enable = value.Text() }),
                new("validate_enable", (log, value) => log with { ValidateEnable = value.Text() }),
                Number("cutoff", Positive, log => log.Cutoff, (log, cutoff) => log with { Cutoff = cutoff }),
                Number(
                    "derivative_cutoff",
                    Positive,
                    log => log.DerivativeCutoff,
                    (log, cutoff) => log with { DerivativeCutoff = cutoff }
                ),
                new("held", (log, value) => log with { Held = value.Texts() }),
                new("decimal_mark", (log, value) => log with { DecimalMark = value.Choice<DecimalMark>() }),
                new("sheet", (log, value) => log with { Sheet = value.Text() }),
                new("signals", (log, table) => log with { Signals = table.ByName(entry => entry.Formula()) }),
            ]
        )
        {
            CanBeSwept = false,
        };
}
