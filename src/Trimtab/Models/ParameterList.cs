using Trimtab.Messages;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A scenario's unknowns: a robot's, those of <c>[parameters]</c>, and then the weights of each function.
/// </summary>
internal sealed class ParameterList
{
    private readonly Scenario scenario;

    public ParameterList(Scenario scenario)
    {
        this.scenario = scenario;
        Functions = UnknownFunction.AllOf(scenario);
        string[] weights = [.. Functions.SelectMany(function => function.Weights).Select(weight => weight.Name)];
        Robot = Robot.Of(scenario);
        IEnumerable<string> ofRobot = Robot?.Parameters.Select(parameter => parameter.Name) ?? [];
        Plain = [.. ofRobot.Union(scenario.Parameters.Keys).Except(weights)];
        Names = [.. Plain, .. weights];
    }

    /// <summary>Null unless the scenario has one. Its parameters are the first.</summary>
    public Robot? Robot { get; }

    public IReadOnlyList<UnknownFunction> Functions { get; }

    /// <summary>The parameters that belong to no function. They come first.</summary>
    public IReadOnlyList<string> Plain { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Those of the <see cref="Plain"/> that are not a robot's.</summary>
    public IEnumerable<string> Own => Plain.Skip(Robot?.Parameters.Count ?? 0);

    /// <summary>For a robot, how large each parameter is taken to be.</summary>
    public double[] Sizes =>
        field ??= [
            .. Robot!.Parameters.Select(parameter => parameter.Size),
            .. Names.Skip(Robot.Parameters.Count).Select(_ => Robot.Sizes.OfOthers),
        ];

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
    /// The starting estimate as it is written. An entry of <c>[parameters]</c> may also start a robot's parameter
    /// or a weight.
    /// </summary>
    public double[] Start()
    {
        double[] start =
        [
            .. Robot?.Start() ?? [],
            .. Own.Select(_ => 0.0),
            .. Functions.SelectMany(function => StartingWeights.Of(function, scenario)),
        ];
        foreach ((int j, string name) in Names.Index())
        {
            if (scenario.Parameters.TryGetValue(name, out double given))
                start[j] = Guard.Finite(given, $"parameters.{name}");
        }

        return start;
    }

    /// <summary>Some of the names for people to read, with a body or a function's weights as one entry.</summary>
    public IEnumerable<string> Describe(IEnumerable<string> names)
    {
        HashSet<string> chosen = [.. names];
        foreach (string name in (Robot?.Describe(chosen) ?? []).Concat(Own.Where(chosen.Contains)))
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
