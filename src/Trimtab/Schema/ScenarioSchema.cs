using Trimtab.Control;
using Trimtab.Estimation;
using Trimtab.Keys;
using Trimtab.Laws;
using Trimtab.Learning;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Signals;
using static Trimtab.Keys.Key<Trimtab.Scenario>;

namespace Trimtab.Schema;

/// <summary>
/// Every section of a scenario, in the order of a file. Most declare their keys beside the plan that reads them.
/// </summary>
internal static class ScenarioSchema
{
    public static IReadOnlyList<ISection> Sections { get; } =
    [
        TopLevel(new("title", (scenario, value) => scenario with { Title = value.Text() })),
        ModelKeys.Section,
        RobotKeys.Section,
        TopLevel(
            Formulas(
                "define",
                (scenario, _) => scenario.Define.Keys,
                scenario => scenario.Define,
                (scenario, table) => scenario with { Define = table }
            )
        ),
        TopLevel(
            Numbers(
                "parameters",
                (_, model) => model.Parameters,
                scenario => scenario.Parameters,
                (scenario, table) => scenario with { Parameters = table }
            )
        ),
        TopLevel(FunctionKeys.Table),
        LawKeys.Section,
        HistoryKeys.Section,
        ControllerKeys.Section,
        TopLevel(
            Formulas(
                "reference",
                (scenario, model) => model.States.Union(scenario.Reference.Keys),
                scenario => scenario.Reference,
                (scenario, table) => scenario with { Reference = table }
            )
        ),
        TopLevel(SensorKeys.Table),
        PlantKeys.Section,
        SimulationKeys.Section,
        LogKeys.Section,
        FitKeys.Section,
        SweepSection(),
    ];

    /// <summary>The number that a sweep's key path names.</summary>
    /// <exception cref="TrimtabException">It names none in this scenario.</exception>
    public static SweepTarget<Scenario> FindSweepTarget(string path, Scenario scenario, ModelNames names)
    {
        SweepTarget<Scenario>[] all = [.. Sections.SelectMany(section => section.SweepTargets(scenario, names))];
        if (Array.Find(all, target => target.Path == path) is { } found)
            return found;

        throw new TrimtabException(
            $"A sweep cannot vary {Spelling.Quote(path)}: it is not a numeric setting of this scenario."
                + $"{Spelling.Suggest(path, all.Select(target => target.Path))} "
                + "Use a key path such as law.gain, controller.gain.<state>, plant.parameters.<name> or define.<name>.",
            $"sweep.vary.{path}"
        );
    }

    /// <summary>The key of a section that may not be given together with this one, if there is one.</summary>
    public static string? ExcludedBy(string section, string key) =>
        Sections.FirstOrDefault(known => known.Name == section)?.ExcludedBy(key);

    private static Section<Scenario> TopLevel(Key<Scenario> key) =>
        new("", scenario => scenario, (_, changed) => changed, [key]);

    private static Section<SweepSettings> SweepSection() =>
        new(
            "sweep",
            scenario => scenario.Sweep,
            (scenario, sweep) => scenario with { Sweep = sweep },
            [
                new("trials", (sweep, value) => sweep with { Trials = value.Int() }),
                new("seed", (sweep, value) => sweep with { Seed = value.Long() }),
                new("vary", (sweep, table) => sweep with { Vary = table.ByName(entry => entry.Variation()) }),
            ]
        );
}
