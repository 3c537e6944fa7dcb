using Trimtab.Kernels;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Signals;

/// <summary>Where a symbol's value comes from: a measured channel, differentiated so many times.</summary>
internal sealed record SignalSource(int Channel, int Order)
{
    /// <summary>
    /// The highest derivative among some channels that is at or below a symbol, or null if there is none.
    /// </summary>
    public static SignalSource? Among(Symbol[] channels, Symbol symbol)
    {
        for (int order = 0; order <= symbol.Order; order++)
        {
            if (channels.IndexOf(symbol.Derivative(-order)) is >= 0 and int channel)
                return new SignalSource(channel, order);
        }

        return null;
    }
}

/// <summary>The change that the sensors' noise makes in rows of expressions, to first order: δW = Σ ∂W/∂s·δs.</summary>
internal sealed class RowNoise
{
    private static readonly Symbol Size = Symbol.Signal("[noise size]");

    private readonly Expr[][] changes;

    // What each symbol δs stands for.
    private readonly Dictionary<Symbol, SignalSource> sources = [];

    // Counts the draws, from 0 to 3.
    private readonly Var draw;

    /// <param name="rows">The expressions.</param>
    /// <param name="sourceOf">Gives the source of each symbol that has noise, and null for any other.</param>
    public RowNoise(Expr[][] rows, Func<Symbol, SignalSource?> sourceOf)
    {
        // δW = d/dε W(s + ε·δs) at ε = 0
        Expr? Perturbed(Symbol symbol)
        {
            if (sourceOf(symbol) is not { } source)
                return null;
            Symbol noise = symbol with { Name = $"[noise]{symbol.Name}" };
            sources[noise] = source;
            return symbol + (Expr)Size * noise;
        }

        Expr[] perturbed = Expr.Substitute([.. rows.SelectMany(row => row)], Perturbed);
        Expr[] slopes = Expr.Substitute(Calculus.Partial(perturbed, Size), symbol => symbol == Size ? Expr.Zero : null);
        changes = [.. slopes.Chunk(rows[0].Length)];
        draw = new StateOwner("row_noise").Variable("draw");
    }

    /// <summary>One draw of δW.</summary>
    /// <param name="valueOf">The present value of each symbol of the rows.</param>
    /// <param name="meter">The noise on each channel.</param>
    /// <param name="gains">From <see cref="NoiseGains"/>.</param>
    public Real[][] Draw(Func<Symbol, Real> valueOf, NoiseMeter meter, Real[] gains)
    {
        // The noise in a signal and in its derivatives is independent. Signs that alternate at different rates make the
        // one draw act so.
        Real count = draw.Value;
        draw.Value = Select(count < 3, count + 1, 0);
        Real[] signs = [1, Select(count.Is(0) | count.Is(2), 1, -1), Select(count < 2, 1, -1)];

        Real NoiseOf(SignalSource source) => signs[source.Order] * gains[source.Order] * meter.Draw(source.Channel);
        return new Expressions(symbol =>
            sources.TryGetValue(symbol, out SignalSource? source) ? NoiseOf(source) : valueOf(symbol)
        )[changes];
    }
}
