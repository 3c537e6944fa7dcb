using Trimtab.Keys;

namespace Trimtab.Estimation;

/// <summary>The keys of <c>[fit]</c>.</summary>
internal static class FitKeys
{
    public static Section<FitSettings> Section { get; } =
        new(
            "fit",
            scenario => scenario.Fit,
            (scenario, fit) => scenario with { Fit = fit },
            [
                new("method", (fit, value) => fit with { Method = value.Choice<FitMethod>() }),
                new("unmeasured", (fit, table) => fit with { Unmeasured = table.ByName(entry => entry.Number()) }),
                new("start", (fit, table) => fit with { Start = table.ByName(entry => entry.Number()) }),
                new("derived", (fit, table) => fit with { Derived = table.ByName(entry => entry.Formula()) }),
            ]
        )
        {
            CanBeSwept = false,
        };
}
