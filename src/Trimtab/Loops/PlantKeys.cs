using Trimtab.Keys;
using static Trimtab.Keys.Key<Trimtab.PlantSettings>;

namespace Trimtab.Loops;

/// <summary>The keys of <c>[plant]</c>.</summary>
internal static class PlantKeys
{
    public static Section<PlantSettings> Section { get; } =
        new(
            "plant",
            scenario => scenario.Plant,
            (scenario, plant) => scenario with { Plant = plant },
            [
                new("equations", (plant, value) => plant with { Equations = value.Texts() }),
                Formulas(
                    "signals",
                    (plant, _) => plant.Signals.Keys,
                    plant => plant.Signals,
                    (plant, table) => plant with { Signals = table }
                ),
                Formulas(
                    "parameters",
                    (plant, model) => model.Parameters.Union(plant.Parameters.Keys),
                    plant => plant.Parameters,
                    (plant, table) => plant with { Parameters = table }
                ),
                Numbers(
                    "start",
                    (_, model) => model.PlantStates,
                    plant => plant.Start,
                    (plant, table) => plant with { Start = table }
                ),
                Noise(),
                Formulas(
                    "disturbance",
                    (_, model) => model.Inputs,
                    plant => plant.Disturbance,
                    (plant, table) => plant with { Disturbance = table }
                ),
            ]
        );

    // A sweep can vary the noise on one signal, or on all alike.
    private static Key<PlantSettings> Noise()
    {
        Key<PlantSettings> table = Numbers(
            "noise",
            (plant, model) => model.Measured.Union(plant.Signals.Keys),
            plant => plant.Noise,
            (plant, noise) => plant with { Noise = noise }
        );
        return table with { SweepTargets = (plant, model) => [NoiseOnAll(model), .. table.SweepTargets(plant, model)] };
    }

    private static SweepTarget<PlantSettings> NoiseOnAll(ModelNames model) =>
        new("noise", (plant, deviation) =>
            plant with
            {
                Noise = new(model.Measured.Select(name => KeyValuePair.Create(name, deviation))),
            }
        );
}
