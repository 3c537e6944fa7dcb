using Trimtab.Estimation;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Which of a model's signals and derivatives a simulation takes from the log.</summary>
internal sealed class MeasuredChannels
{
    private readonly List<Symbol> symbols;

    /// <param name="scenario">The scenario.</param>
    /// <param name="model">Its equations.</param>
    /// <param name="missing">The states of <c>fit.start</c> that the log lacks.</param>
    public MeasuredChannels(Scenario scenario, Model model, IEnumerable<string> missing)
    {
        HashSet<string> given = [.. scenario.Log.Signals.Keys];
        Guard.KnownNames(given, [.. model.SignalsAndDerivatives], "log.signals", "signals and their derivatives");
        CheckStates(scenario, model);
        Hidden = [.. scenario.Fit.Unmeasured.Keys, .. missing];

        IEnumerable<Symbol> sources = model.SignalSymbols.Select(symbol => RegressionPlan.SourceOf(symbol, given));
        AllDerivativesAreMeasured = sources.SequenceEqual(model.SignalSymbols);

        // A hidden state may still have a measured rate that the equations do not use.
        IEnumerable<Symbol> rates = model
            .States.Where(Hidden.Contains)
            .SelectMany(name => Enumerable.Range(1, Symbol.HighestOrder).Select(order => Symbol.Signal(name, order)))
            .Where(rate => given.Contains(rate.ToString()));
        symbols = [.. sources.Union(rates).Where(symbol => !Hidden.Contains(symbol.ToString()))];
        Names = [.. symbols.Select(symbol => symbol.ToString())];
        Guard.KnownNames(scenario.Log.Held, Names, "log.held", "measured signals");
        IsHeld = [.. Names.Select(scenario.Log.Held.Contains)];
    }

    public IReadOnlyList<Symbol> Symbols => symbols;

    public string[] Names { get; }

    public bool[] IsHeld { get; }

    /// <summary>The states, and rates of states, that are said not to be in the log.</summary>
    public HashSet<string> Hidden { get; }

    public bool AllDerivativesAreMeasured { get; }

    /// <summary>The highest measured derivative at or below a symbol, and how far below it is. Null if none.</summary>
    public (int Channel, int Order)? SourceOf(Symbol symbol)
    {
        for (int order = 0; order <= symbol.Order; order++)
        {
            int channel = symbols.IndexOf(symbol.Derivative(-order));
            if (channel >= 0)
                return (channel, order);
        }
        return null;
    }

    private static void CheckStates(Scenario scenario, Model model)
    {
        FitSettings fit = scenario.Fit;
        string[] states = [.. Signal.StateVector(Signal.StatesAmong(model.SignalSymbols)).Select(x => x.ToString())];
        if (fit.Unmeasured.Keys.Except(states).Intersect(model.OtherSignals).FirstOrDefault() is { } algebraic)
        {
            throw new TrimtabException(
                $"'{algebraic}' has no derivative in the equations, so it is no state. "
                    + "If it only names an expression, write it in [define]. An input must be in the log.",
                $"fit.unmeasured.{algebraic}"
            );
        }
        Guard.KnownNames(fit.Unmeasured.Keys, states, "fit.unmeasured", "states");
        Guard.KnownNames(fit.Start.Keys, states, "fit.start", "states");
        foreach ((string name, double value) in fit.Start)
            Guard.Finite(value, $"fit.start.{name}");
        foreach ((string name, double guess) in fit.Unmeasured)
        {
            string key = $"fit.unmeasured.{name}";
            Guard.Finite(guess, key);
            if (scenario.Log.Signals.ContainsKey(name))
                throw new TrimtabException($"'{name}' is unmeasured, yet log.signals gives it. Remove one.", key);
            if (fit.Start.ContainsKey(name))
                throw new TrimtabException($"The start of '{name}' is both guessed and known. Keep one.", key);
        }
    }
}
