using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>A scenario's unknowns: those of <c>[parameters]</c>, and then the weights of each function.</summary>
internal sealed class ParameterList
{
    private readonly Scenario scenario;

    public ParameterList(Scenario scenario)
    {
        this.scenario = scenario;
        Functions = UnknownFunction.AllOf(scenario);
        string[] weights = [.. Functions.SelectMany(function => function.Weights).Select(weight => weight.Name)];
        Plain = [.. scenario.Parameters.Keys.Except(weights)];
        Names = [.. Plain, .. weights];
    }

    public IReadOnlyList<UnknownFunction> Functions { get; }

    /// <summary>The parameters that belong to no function. They come first.</summary>
    public IReadOnlyList<string> Plain { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Where a function's weights stand among the <see cref="Names"/>.</summary>
    public Range PlaceOf(UnknownFunction function)
    {
        int first =
            Plain.Count + Functions.TakeWhile(other => other.Name != function.Name).Sum(other => other.Weights.Length);
        return first..(first + function.Weights.Length);
    }

    /// <summary>Whether a row over the parameters has an entry for some weight.</summary>
    public bool HoldsWeight(double[] row) => row.AsSpan(Plain.Count..Names.Count).ContainsAnyExcept(0);

    /// <summary>
    /// The starting estimate as it is written. An entry of <c>[parameters]</c> may also start a weight.
    /// </summary>
    public double[] Start()
    {
        double[] start =
        [
            .. Plain.Select(_ => 0.0),
            .. Functions.SelectMany(function => StartingWeights.Of(function, scenario)),
        ];
        foreach ((int j, string name) in Names.Index())
        {
            if (scenario.Parameters.TryGetValue(name, out double given))
                start[j] = Guard.Finite(given, $"parameters.{name}");
        }

        return start;
    }

    /// <summary>Some of the names for people to read, with a function's weights as one entry.</summary>
    public IEnumerable<string> Describe(IEnumerable<string> names)
    {
        HashSet<string> chosen = [.. names];
        foreach (string name in Plain.Where(chosen.Contains))
            yield return name;
        foreach (UnknownFunction function in Functions)
        {
            int all = function.Weights.Length;
            int count = function.Weights.Count(weight => chosen.Contains(weight.Name));
            if (count > 0)
                yield return count == all
                    ? $"{function.Name} ({all} weights)"
                    : $"{function.Name} ({count} of {all} weights)";
        }
    }
}
