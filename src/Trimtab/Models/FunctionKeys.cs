using Trimtab.Keys;

namespace Trimtab.Models;

/// <summary>The keys of <c>[functions]</c>, which has a table for each function.</summary>
internal static class FunctionKeys
{
    public static IReadOnlyList<Key<FunctionSettings>> Keys { get; } =
    [
        new("kind", (function, value) => function with { Kind = value.Choice<FunctionKind>() }),
        new("range", (function, value) => function with { Range = ReadRanges(value) }),
        new("points", (function, value) =>
            function with
            {
                Points = Array.ConvertAll(value.OneOrMore(), item => item.Int()),
            }
        ),
        new("width", (function, value) =>
            function with
            {
                Width = Array.ConvertAll(value.OneOrMore(), item => item.Number()),
            }
        ),
        new("period", (function, value) => function with { Period = value.Formula() }),
        new("harmonics", (function, value) => function with { Harmonics = value.Int() }),
        new("hidden", (function, value) =>
            function with
            {
                Hidden = Array.ConvertAll(value.OneOrMore(), item => item.Int()),
            }
        ),
        new("seed", (function, value) => function with { Seed = value.Long() }),
        new("start", (function, value) => function with { Start = value.Formula() }),
    ];

    /// <summary>A sweep can vary what leaves the number of weights and their meaning alone.</summary>
    public static Key<Scenario> Table { get; } =
        new("functions", (scenario, table) =>
            scenario with
            {
                Functions = table.ByName(entry => entry.Bind(Keys, "a function's")),
            }
        )
        {
            SweepTargets = (scenario, _) =>
                scenario.Functions.SelectMany(entry => TargetsOf(entry.Key, entry.Value.Kind)),
        };

    private static (double Low, double High)[] ReadRanges(IWrittenValue value) =>
        value.OneOrMore() is [{ IsList: true }, ..] pairs
            ? Array.ConvertAll(pairs, pair => pair.Range())
            : [value.Range()];

    private static IEnumerable<SweepTarget<Scenario>> TargetsOf(string name, FunctionKind? kind)
    {
        Scenario With(Scenario scenario, FunctionSettings function) =>
            scenario with
            {
                Functions = new(scenario.Functions) { [name] = function },
            };
        if (kind == FunctionKind.Rbf)
            yield return new($"functions.{name}.width", (scenario, width) =>
                With(scenario, scenario.Functions[name] with { Width = [width] })
            );
        if (kind == FunctionKind.Network)
            yield return new(
                $"functions.{name}.seed",
                (scenario, seed) => With(scenario, scenario.Functions[name] with { Seed = (long)seed }),
                IsWhole: true
            );
    }
}
