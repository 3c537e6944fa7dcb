using Trimtab.Keys;

namespace Trimtab.Signals;

/// <summary>The keys of <c>[sensors]</c>, which has a table for each signal.</summary>
internal static class SensorKeys
{
    private static readonly Key<SensorSettings>[] Keys =
    [
        new("range", (sensor, value) => sensor with { Range = value.Range() }),
        new("period", (sensor, value) => sensor with { Period = value.Formula() }),
    ];

    public static Key<Scenario> Table { get; } =
        new("sensors", (scenario, table) =>
            scenario with
            {
                Sensors = table.ByName(entry => entry.Bind(Keys, "a sensor's")),
            }
        );
}
