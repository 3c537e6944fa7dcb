using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Estimation;

/// <summary>A measured channel as it was some seconds ago.</summary>
internal sealed record Tap(int Channel, double Seconds);

/// <summary>
/// A live estimator's delays. Each delayed signal becomes a channel of its own, after the measured ones, so that the
/// regression takes it like any other.
/// </summary>
internal sealed class DelayPlan
{
    // Each step moves every remembered sample along.
    private const int MostSamples = 2000;

    private readonly Scenario scenario;
    private readonly Model model;
    private readonly List<Symbol> measured;
    private readonly OrderedDictionary<Symbol, Tap> taps = [];

    public DelayPlan(Scenario scenario, Model model)
    {
        this.scenario = scenario;
        this.model = model;
        LogSettings log = scenario.Log;
        SampleTime = log.SampleTime
            ?? throw new TrimtabException(
                "A live estimator remembers a fixed number of samples for a delay, so it needs "
                    + "log.sample_time. Set it.",
                "log.sample_time"
            );
        measured = [.. model.SignalSymbols.Select(SourceOf).Distinct()];
        Signals = [.. measured.Select(channel => channel.ToString())];
        Guard.KnownNames(
            log.Signals.Keys,
            [.. model.SignalsAndDerivatives],
            "log.signals",
            "signals and their derivatives"
        );
        Guard.KnownNames(log.Held, Signals, "log.held", "measured signals");

        Equation[] equations =
        [
            .. model.Equations.Select(one => one with { Left = Earlier(one.Left, 0), Right = Earlier(one.Right, 0) }),
        ];
        Scenario withoutInputs = scenario with { Model = scenario.Model with { Inputs = [] } };
        Model tapped = model.Rewritten(withoutInputs, equations, model.States, [], keepsWeights: true);

        // A tap is held if its source is, and a tap of a measured rate counts as measured.
        Symbol[] channels = [.. measured, .. taps.Keys];
        IEnumerable<Symbol> heldTaps = taps.Keys.Where(tap => log.Held.Contains(Signals[taps[tap].Channel]));
        IEnumerable<string> rates = channels.Where(channel => channel.Order > 0).Select(channel => channel.ToString());
        LogSettings settings = log with
        {
            Held = [.. log.Held, .. heldTaps.Select(tap => tap.ToString())],
            Signals = new(
                rates.Intersect(tapped.SignalsAndDerivatives).Select(name => KeyValuePair.Create(name, (Formula)0))
            ),
        };
        Regression = new RegressionPlan(tapped, settings, channels);
    }

    public RegressionPlan Regression { get; }

    /// <summary>The measured channels.</summary>
    public IReadOnlyList<string> Signals { get; }

    public IReadOnlyList<Tap> Taps => taps.Values;

    public double SampleTime { get; }

    /// <summary>Whether every delay is a constant, and looks back.</summary>
    public static bool Suits(Model model) =>
        model.Delays.All(delay => delay.Seconds is { IsConstant: true, Value: > 0 });

    private Symbol SourceOf(Symbol symbol) => RegressionPlan.SourceOf(symbol, scenario.Log.Signals.Keys);

    // The expression as it was some seconds ago.
    private Expr Earlier(Expr expression, double seconds) =>
        expression.Substitute(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Delayed => Expand(
                    model.Delays.First(one => one.Symbol.Name == symbol.Name),
                    symbol.Order,
                    seconds
                ),
                SymbolKind.Time => (Expr)symbol - seconds,
                SymbolKind.Signal when seconds > 0 => TapOf(symbol, seconds),
                _ => null,
            }
        );

    private Expr Expand(Delay delay, int order, double outer)
    {
        if (delay.Seconds is not { IsConstant: true, Value: > 0 })
        {
            throw new TrimtabException(
                $"A live estimator can look back only by a constant, and this delay is {delay.Seconds}. "
                    + "Find it with `trimtab fit`, and write its value in.",
                delay.Key
            );
        }
        double seconds = outer + delay.Seconds.Value;
        if (seconds > MostSamples * SampleTime)
        {
            throw new TrimtabException(
                $"A delay of {Spelling.Number(seconds)} s is over {MostSamples} samples, the limit for a "
                    + "live estimator. "
                    + "Sample more slowly, or delay the signal before it is passed in.",
                delay.Key
            );
        }
        return Earlier(delay.Source.TimeDerivative(order), seconds);
    }

    private Symbol TapOf(Symbol symbol, double seconds)
    {
        Symbol source = SourceOf(symbol);
        string name = FormattableString.Invariant($"{symbol.Name}(t - {seconds:R})");
        taps.TryAdd(source with { Name = name }, new Tap(measured.IndexOf(source), seconds));
        return symbol with { Name = name };
    }
}
