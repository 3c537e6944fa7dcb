using Trimtab.Constraints;
using Trimtab.Laws;
using Trimtab.Messages;

namespace Trimtab.Cli.Simulate;

/// <summary>One law's run of the scenario, under the name by which it is shown.</summary>
internal sealed class LawRun
{
    public const string Unconstrained = "unconstrained";

    // withheld: the scenario's constraints, if this run was made without them and so did not measure their violation.
    private LawRun(string name, SimulationResult result, ConstraintSet? withheld)
    {
        Name = name;
        Result = result;
        if (withheld is null)
        {
            Violations = result.Series("constraint_violation");
            WorstViolation = result.ConstraintViolation;
        }
        else
        {
            Violations = MeasureViolations(result, withheld);
            WorstViolation = Violations.DefaultIfEmpty().Max();
        }
    }

    /// <summary>The names that <c>--compare</c> takes.</summary>
    public static string[] Comparable => [.. LawCatalog.Names, Unconstrained];

    public string Name { get; }

    public SimulationResult Result { get; }

    /// <summary>How far each row breaks the scenario's constraints, even if this run was not given them.</summary>
    public double[] Violations { get; }

    public double WorstViolation { get; }

    /// <summary>The scenario's own law, then each of the others. All are checked before any is run.</summary>
    public static LawRun[] Of(Scenario scenario, IEnumerable<string> others)
    {
        var own = Simulator.From(scenario);
        string ownName = Keyword.Of(scenario.Law.Kind ?? LawKind.Gradient);
        List<(string Name, Simulator Simulator)> simulators = [(ownName, own)];
        foreach (string name in others.Distinct().Where(name => name != ownName))
            simulators.Add((name, CreateSimulator(scenario, name)));

        var runs = new List<LawRun>();
        foreach (var (name, simulator) in simulators)
        {
            ConstraintSet? withheld = name == Unconstrained ? own.Plan.Control.Law.Space.Constraints : null;
            runs.Add(new LawRun(name, simulator.Run(), withheld));
        }
        return [.. runs];
    }

    private static Simulator CreateSimulator(Scenario scenario, string name)
    {
        if (!Comparable.Contains(name))
        {
            throw new TrimtabException(
                $"--compare does not know {Spelling.Quote(name)}.{Spelling.Suggest(name, Comparable)} "
                    + $"Choose from {Spelling.List(Comparable)}."
            );
        }
        try
        {
            return Simulator.From(Variant(scenario, name));
        }
        catch (TrimtabException error)
        {
            throw new TrimtabException(
                $"--compare {name} cannot run on this scenario. {error.Message}",
                error.Key,
                error
            );
        }
    }

    private static Scenario Variant(Scenario scenario, string name)
    {
        if (name == Unconstrained)
        {
            return scenario with
            {
                Model = scenario.Model with { Constraints = [], A = [], D = [] },
                Robot = scenario.Robot is { } robot ? robot with { Physical = false } : null,
            };
        }

        LawKind kind = LawCatalog.All.First(law => law.Name == name).Kind;
        return scenario with { Law = scenario.Law with { Kind = kind } };
    }

    private static double[] MeasureViolations(SimulationResult result, ConstraintSet constraints)
    {
        double[][] estimates = [.. constraints.Names.Select(result.Series)];
        double ViolationAt(int row) => constraints.Violation(Array.ConvertAll(estimates, series => series[row]));
        return [.. Enumerable.Range(0, result.Rows.Count).Select(ViolationAt)];
    }
}
