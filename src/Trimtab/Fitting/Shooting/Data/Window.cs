using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Rows that are simulated in one go, from a state of their own.</summary>
/// <param name="Stretch">The rows around them, from which a delayed input may come.</param>
/// <param name="First">The first row.</param>
/// <param name="End">The row after the last.</param>
internal sealed record Window(Stretch Stretch, int First, int End)
{
    /// <summary>The length that makes each stretch one window.</summary>
    public const int Whole = int.MaxValue;

    /// <summary>
    /// Windows of some length. A stretch's last takes in what is left, if that is under half as long.
    /// </summary>
    public static Window[] Cut(SimulationData data, int length)
    {
        List<Window> windows = [];
        foreach (Stretch stretch in data.Stretches)
        {
            int count = Math.Max(1, (int)Math.Round((double)stretch.Rows / length));
            for (int k = 0; k < count; k++)
            {
                int first = stretch.First + (k * length);
                windows.Add(new Window(stretch, first, k == count - 1 ? stretch.End : first + length));
            }
        }
        return [.. windows];
    }

    /// <summary>Whether <c>fit.start</c> gives a state's value here.</summary>
    public bool Knows(Symbol state, OutputModel model) =>
        Stretch.StartsRun && First == Stretch.First && model.Settings.Start.ContainsKey(state.ToString());

    /// <summary>The state at the first row: as it is known, or else measured, or else guessed.</summary>
    /// <param name="model">The model.</param>
    /// <param name="data">The samples.</param>
    /// <param name="slowRows">The rows over which the signals are smooth enough to take a rate from.</param>
    public double[] GuessStart(OutputModel model, SimulationData data, int slowRows)
    {
        double Guess(Symbol state)
        {
            string name = state.ToString();
            if (Knows(state, model))
                return model.Settings.Start[name];
            if (model.Settings.Unmeasured.TryGetValue(name, out double guess))
                return guess;
            if (model.Channels.SourceOf(state) is var (channel, order))
                return Derivative(data.Rows, channel, order, slowRows);
            return model.Settings.Start.GetValueOrDefault(name);
        }
        return Array.ConvertAll(model.States, Guess);
    }

    // From the polynomial of one degree more that best fits the first rows.
    private double Derivative(Excerpt rows, int channel, int order, int slowRows)
    {
        if (order == 0)
            return rows.Value(First, channel);
        int degree = order + 1;
        int count = Math.Min(Stretch.End - First, Math.Max(degree + 1, slowRows));
        if (count <= degree)
            return 0;

        double span = rows.Time(First + count - 1) - rows.Time(First);
        var fit = new TriangularFactor(degree + 2);
        var columns = new double[(degree + 2) * count];
        for (int k = 0; k < count; k++)
        {
            double share = (rows.Time(First + k) - rows.Time(First)) / span;
            for (int power = 0; power <= degree; power++)
                columns[(power * count) + k] = Math.Pow(share, power);
            columns[((degree + 1) * count) + k] = rows.Value(First + k, channel);
        }
        fit.Absorb(columns, count, count);
        double factorial = MathNet.Numerics.SpecialFunctions.Factorial(order);
        return fit.Solve()[order] * factorial / Math.Pow(span, order);
    }
}
