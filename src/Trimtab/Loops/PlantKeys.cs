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
                new("payload.mass", (plant, value) => WithMass(plant, value.Formula()))
                {
                    SweepTargets = (_, _) => [new("payload.mass", (plant, mass) => WithMass(plant, mass))],
                },
                new("payload.link", (plant, value) =>
                    plant with
                    {
                        Payload = (plant.Payload ?? new()) with { Link = value.Text() },
                    }
                ),
                new("payload.position", (plant, value) =>
                    plant with
                    {
                        Payload = (plant.Payload ?? new()) with { Position = value.Numbers() },
                    }
                ),
            ]
        );

    private static PlantSettings WithMass(PlantSettings plant, Formula mass) =>
        plant with
        {
            Payload = (plant.Payload ?? new()) with { Mass = mass },
        };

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
