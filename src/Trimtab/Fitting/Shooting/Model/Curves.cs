using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Something that a simulation reads as a cubic in time, some seconds late.</summary>
/// <param name="Symbol">What stands for it. With primes, it stands for the cubic's derivatives.</param>
/// <param name="Delay">An expression of the parameters. A negative delay looks ahead.</param>
internal abstract record Curve(Symbol Symbol, Expr Delay);

/// <summary>A measured input, between its samples.</summary>
internal sealed record Feed(Symbol Symbol, Expr Delay, int Channel) : Curve(Symbol, Delay);

/// <summary>The past of something that is simulated, such as the x of <c>x(t - d)</c>.</summary>
internal sealed record Echo(Symbol Symbol, Expr Delay) : Curve(Symbol, Delay)
{
    public Expr Source { get; set; } = Expr.Zero;
}

/// <summary>Rewrites expressions in terms of states, parameters, time, the row's samples and curves.</summary>
/// <param name="model">The equations.</param>
/// <param name="channels">What is measured.</param>
/// <param name="space">Their solution, or null for a static model, all of whose signals are measured.</param>
internal sealed class Curves(Model model, MeasuredChannels channels, StateSpace? space)
{
    private readonly Dictionary<(int Channel, Expr Delay), Feed> feeds = [];

    // Equal delays that are written twice share one expression, and so one feed.
    private readonly Dictionary<string, Expr> delays = [];

    public List<Curve> All { get; } = [];

    /// <summary>What stands for a channel's value in the present row.</summary>
    public static Symbol Sample(MeasuredChannels channels, int channel) =>
        new(SymbolKind.Setting, channels.Names[channel]);

    public Expr Resolve(Expr expression) => Resolve(Solved(expression), Expr.Zero);

    private Expr Solved(Expr expression) => space?.Along(expression) ?? expression;

    private Expr Resolve(Expr solved, Expr delay) =>
        solved.Substitute(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Time => (Expr)symbol - delay,
                SymbolKind.Delayed => Delayed(symbol, delay),
                SymbolKind.Signal when !IsSimulated(symbol) => Input(symbol, delay),
                _ => null,
            }
        );

    private Delay DelayOf(Symbol symbol) => model.Delays.First(delay => delay.Symbol.Name == symbol.Name);

    private bool IsSimulated(Symbol symbol) =>
        symbol.Kind == SymbolKind.Delayed
            ? Expr.Symbols(DelayOf(symbol).Source).Exists(IsSimulated)
            : symbol.Kind == SymbolKind.Signal && space is not null && space.Gives(symbol.Name);

    private Expr Delayed(Symbol symbol, Expr outerDelay)
    {
        Delay delay = DelayOf(symbol);
        if (!IsSimulated(symbol))
            return Resolve(delay.Source.TimeDerivative(symbol.Order), outerDelay + delay.Seconds);

        // The echo is listed first, since its source may hold it.
        if (!All.Exists(curve => curve.Symbol == delay.Symbol))
        {
            var echo = new Echo(delay.Symbol, delay.Seconds);
            All.Add(echo);
            echo.Source = Resolve(delay.Source);
        }
        return symbol;
    }

    private Expr Input(Symbol symbol, Expr delay)
    {
        (int channel, int order) = channels.SourceOf(symbol)
            ?? throw new TrimtabException(
                $"No equation gives '{symbol.Name}', so it is an input, and must be in the log. "
                    + "Write an equation for it, or remove it from [fit].",
                "model.equations"
            );
        if (space is null && delay.IsZero)
            return Sample(channels, channel);
        if (order > 0 && channels.IsHeld[channel])
        {
            throw new TrimtabException(
                $"'{symbol.Name}' is held, so it jumps, and {symbol} cannot be simulated. "
                    + "Take its derivative out of the equations with a further state, or remove it from log.held.",
                "log.held"
            );
        }

        delay = delays.TryAdd(delay.ToString(), delay) ? delay : delays[delay.ToString()];
        if (!feeds.TryGetValue((channel, delay), out Feed? feed))
        {
            feed = new Feed(new Symbol(SymbolKind.Delayed, $"feed {feeds.Count}"), delay, channel);
            feeds[(channel, delay)] = feed;
            All.Add(feed);
        }
        return feed.Symbol.Derivative(order);
    }
}
