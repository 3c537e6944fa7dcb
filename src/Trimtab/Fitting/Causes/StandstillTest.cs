using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>
/// Finds a speed that is under a jump, as in <c>sign(v)</c>, and is often at rest, where it means nothing.
/// </summary>
internal static class StandstillTest
{
    private const double NoticeableShare = 0.1;

    // Rest is judged on spans of this share of the rows, and at least this many.
    private const double SpanShare = 0.015;
    private const int FewestInSpan = 20;

    // A span is at rest if its scatter is within this multiple of the noise, or this share of the signal's deviation.
    private const double NoiseMultiple = 1.3;
    private const double LeastScatter = 1e-6;

    public static IEnumerable<string> Warnings(FitModel model, FitData data, Excerpt samples)
    {
        IEnumerable<Expr> arguments = Expr.Nodes(model.Plan.Rows.SelectMany(row => row))
            .Where(node => Operations.Jumps(node.Op))
            .Select(node => node.A!);
        bool IsSpeed(Symbol symbol, Expr argument) =>
            symbol.Order > 0
            || (
                model.Model.States.Contains(symbol.Name)
                && Expr.Symbols(argument).Count == 1
                && argument.Evaluate(_ => 0) == 0
            );
        IEnumerable<Symbol> speeds = arguments.SelectMany(argument =>
            Expr.Symbols(argument).Where(x => IsSpeed(x, argument))
        );
        foreach (Symbol speed in speeds.ExceptBy(model.Gate?.Shut ?? [], symbol => symbol.Name))
        {
            Symbol source = model.Plan.SourceOf(speed);
            double share = ShareAtRest(
                samples,
                model.Plan.Channels.ToList().IndexOf(source),
                mustBeZero: source == speed
            );
            if (speed.Order > 0)
                share = Math.Max(share, data.Segments.Average(segment => segment.Frozen.Contains(speed.Name) ? 1 : 0));
            if (share <= NoticeableShare)
                continue;
            yield return $"{speed.Name} stands still in {Wording.Rounded(100 * share, 2)}% of the rows, "
                + $"where the sign of {speed} is that of noise. "
                + "This biases friction by more than the standard errors show. "
                + $"Leave those rows out with log.enable, or write tanh({speed}/width) with a small speed "
                + "for the width.";
        }
    }

    // The share of the rows that lie in some span at rest. Spans overlap, so that little of a rest's ends is missed.
    private static double ShareAtRest(Excerpt samples, int channel, bool mustBeZero)
    {
        double floor = LeastScatter * Math.Sqrt(samples.Variance(channel));
        double limit = Math.Max(NoiseMultiple * samples.NoiseLevel(channel), floor);
        int span = mustBeZero ? FewestInSpan : Math.Max(FewestInSpan, (int)(SpanShare * samples.Count));
        int resting = 0;
        int countedTo = 0;
        for (int first = 0; first + span <= samples.Count; first += span / 4)
        {
            double[] values = Numerics.Dense.Vector(span, k => samples.Value(first + k, channel));
            double centre = mustBeZero ? 0 : values.Average();
            if (values.Average(value => (value - centre) * (value - centre)) > limit * limit)
                continue;
            resting += first + span - Math.Max(first, countedTo);
            countedTo = first + span;
        }
        return (double)resting / samples.Count;
    }
}
