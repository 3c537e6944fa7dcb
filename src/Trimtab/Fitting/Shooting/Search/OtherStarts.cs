using Trimtab.Constraints;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Seeded starts around the user's, each parameter times its own random factor.</summary>
/// <param name="model">The model.</param>
/// <param name="feasible">Where θ may go.</param>
/// <param name="timeScale">About how long the outputs take to move, as the size of a delay that starts at 0.</param>
internal sealed class OtherStarts(OutputModel model, Projection feasible, double timeScale)
{
    // The deviation of the factors' logarithms, for each start in turn.
    private static readonly double[] Deviations = [0.7, 1.5, 0.3, 3];

    // The share of the starts in which a parameter with both bounds is drawn from between them.
    private const double BetweenBounds = 0.5;

    private readonly RandomStream random = new(seed: 17);
    private readonly HashSet<Symbol> delays = [.. Expr.Symbols(model.Curves.Select(curve => curve.Delay))];
    private int drawn;

    /// <param name="found">The best θ so far, if there is one. It gives a size to what starts at 0.</param>
    public double[] Next(double[]? found)
    {
        double deviation = Deviations[drawn % Deviations.Length];
        drawn++;
        ConstraintSet set = feasible.Set;
        double Draw(int j)
        {
            double low = set.Bounds.Lows[j];
            double high = set.Bounds.Highs[j];
            if (double.IsFinite(high - low) && random.Uniform() < BetweenBounds)
                return random.Uniform(low, high);
            double factor = Math.Exp(deviation * random.Normal());
            if (set.Start[j] != 0)
                return set.Start[j] * factor;
            if (delays.Contains(model.Model.ParameterSymbols[j]))
                return timeScale * factor;

            // Nothing is known of its size or its sign, though most parameters are written to be positive.
            if (found is not null && found[j] != 0 && drawn % 2 == 0)
                return found[j] * factor;
            double sign = high <= 0 || (low < 0 && random.Uniform() < 0.25) ? -1 : 1;
            return sign * factor * factor;
        }
        return feasible.Nearest(Dense.Vector(set.Names.Count, Draw));
    }
}
