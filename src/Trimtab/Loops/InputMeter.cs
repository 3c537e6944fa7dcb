using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Loops;

/// <summary>How hard a run works its inputs, each measure in the norm over all of them.</summary>
/// <param name="Rms">The root mean square.</param>
/// <param name="Peak">The greatest value.</param>
/// <param name="Variation">The total variation a second.</param>
internal sealed record InputMeasures(double Rms, double Peak, double Variation)
{
    public static InputMeasures Unknown { get; } = new(double.NaN, double.NaN, double.NaN);
}

/// <summary>
/// Keeps the <see cref="InputMeasures"/>. A sampled loop notes every command, since chatter would fall between the
/// output rows. A continuous one notes the rows.
/// </summary>
internal sealed class InputMeter
{
    private readonly Vec last;
    private readonly Var lastTime;
    private readonly Var count;
    private readonly Var sumOfSquares;
    private readonly Var largestSquare;
    private readonly Var variation;

    public InputMeter(StateOwner state, int inputs)
    {
        last = state.Vector("last", inputs);
        lastTime = state.Variable("last_time");
        count = state.Variable("count");
        sumOfSquares = state.Variable("sum_of_squares");
        largestSquare = state.Variable("largest_square");
        variation = state.Variable("variation");
    }

    public void Note(Real t, Real[] input)
    {
        Real square = Dot(input, input);
        Real[] change = Subtract(input, last.Read());
        Real distance = change is [Real only] ? Abs(only) : Sqrt(Dot(change, change));
        variation.Value += Select(count.IsSet, distance, 0);
        sumOfSquares.Value += square;
        largestSquare.Value = Max(largestSquare.Value, square);
        count.Value += 1;
        last.Set(input);
        lastTime.Value = t;
    }

    /// <param name="valueOf">Reads a variable in one lane of a machine.</param>
    public InputMeasures Read(Func<Var, double> valueOf) =>
        valueOf(count) == 0
            ? InputMeasures.Unknown
            : new(
                Rms: Math.Sqrt(valueOf(sumOfSquares) / valueOf(count)),
                Peak: Math.Sqrt(valueOf(largestSquare)),
                Variation: valueOf(lastTime) > 0 ? valueOf(variation) / valueOf(lastTime) : 0
            );
}
