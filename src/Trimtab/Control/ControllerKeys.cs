using Trimtab.Keys;
using Trimtab.Messages;
using static Trimtab.Keys.Allowed;
using static Trimtab.Keys.Key<Trimtab.ControllerSettings>;

namespace Trimtab.Control;

/// <summary>The keys of <c>[controller]</c>.</summary>
internal static class ControllerKeys
{
    public static Section<ControllerSettings> Section { get; } =
        new(
            "controller",
            scenario => scenario.Controller ?? new(),
            (scenario, control) => scenario with { Controller = control },
            [
                new("kind", (control, value) => control with { Kind = value.Choice<ControllerKind>() }),
                Gain(
                    "controller.gain",
                    GainRows.States,
                    control => control.Gain,
                    (control, gain) => control with { Gain = gain }
                ),
                Gain(
                    "controller.lambda",
                    GainRows.States,
                    control => control.Lambda,
                    (control, lambda) => control with { Lambda = lambda }
                ),
                Number(
                    "sample_time",
                    Positive,
                    control => control.SampleTime,
                    (control, step) => control with { SampleTime = step }
                ),
                new("limits", (control, table) => control with { Limits = table.ByName(limit => limit.Range()) })
                {
                    SweepTargets = Entries("limits", (_, model) => model.Inputs, SweptLimits.WithSize),
                },
                new("rates", (control, value) => control with { Rates = value.Choice<RateSource>() }),
                Number(
                    "cutoff",
                    Positive,
                    control => control.Cutoff,
                    (control, cutoff) => control with { Cutoff = cutoff }
                ),
                Number(
                    "smoothing",
                    Positive,
                    control => control.Smoothing,
                    (control, rate) => control with { Smoothing = rate }
                ),
                new("equations", (control, value) => control with { Equations = value.Texts() }),
                Numbers(
                    "start",
                    (_, model) => model.ControllerStates,
                    control => control.Start,
                    (control, table) => control with { Start = table }
                ),
                new("lyapunov", (control, value) => control with { Lyapunov = value.Formula() }),
                new("adapt", (control, table) => control with { Adapt = table.ByName(drive => drive.Formula()) }),
                new("follow", (control, value) => control with { Follow = value.Texts() }),
                Gain(
                    "controller.lqr.states",
                    GainRows.StatesAndRates,
                    control => control.Lqr?.States,
                    (control, weight) => control with { Lqr = (control.Lqr ?? new()) with { States = weight } },
                    NotNegative
                ),
                Gain(
                    "controller.lqr.inputs",
                    GainRows.Inputs,
                    control => control.Lqr?.Inputs,
                    (control, weight) => control with { Lqr = (control.Lqr ?? new()) with { Inputs = weight } }
                ),
                Gain(
                    "controller.error_weights",
                    GainRows.StatesAndRates,
                    control => control.ErrorWeights,
                    (control, weights) => control with { ErrorWeights = weights }
                ),
                Number(
                    "bandwidth",
                    Positive,
                    control => control.Bandwidth,
                    (control, rate) => control with { Bandwidth = rate }
                ),
            ]
        );

    /// <summary>The keys that are given, of those that only some kinds of controller read.</summary>
    public static IEnumerable<string> Given(ControllerSettings control)
    {
        (string Key, bool IsGiven)[] keys =
        [
            ("gain", control.Gain is not null),
            ("lambda", control.Lambda is not null),
            ("smoothing", control.Smoothing is not null),
            ("equations", control.Equations.Count > 0),
            ("start", control.Start.Count > 0),
            ("lyapunov", control.Lyapunov is not null),
            ("adapt", control.Adapt.Count > 0),
            ("follow", control.Follow.Count > 0),
            ("lqr", control.Lqr is not null),
            ("error_weights", control.ErrorWeights is not null),
            ("bandwidth", control.Bandwidth is not null),
        ];
        return keys.Where(entry => entry.IsGiven).Select(entry => entry.Key);
    }

    /// <summary>Refuses keys that leave the kind of controller in doubt.</summary>
    public static void CheckKind(ControllerSettings control)
    {
        if (!Enum.IsDefined(control.Kind))
            throw new TrimtabException(
                "controller.kind is not a kind of controller. Use a member of ControllerKind.",
                "controller.kind"
            );
        if (control.Equations.Count > 0 && control.Kind != ControllerKind.Tracking)
        {
            throw new TrimtabException(
                "controller.equations is a control law of its own, "
                    + $"and cannot go with kind = \"{Keyword.Of(control.Kind)}\". Keep one of them.",
                "controller.kind"
            );
        }

        if (!LoopModel.TakesReference(control) || control.Gain is not null)
            return;
        if (Given(control).FirstOrDefault(key => key is "follow" or "lqr") is { } wanted)
            throw new TrimtabException(
                $"controller.{wanted} needs a kind. Set controller.kind = \"model-reference\" or \"l1\".",
                $"controller.{wanted}"
            );
        if (Given(control).FirstOrDefault(key => key is "lyapunov" or "adapt") is { } drive)
            throw new TrimtabException(
                $"controller.{drive} belongs to a written controller. Give its law in controller.equations.",
                $"controller.{drive}"
            );
    }
}
