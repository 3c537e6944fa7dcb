using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// Looks for a point at which a written V rises although the estimate is right. The update law only cancels the error
/// of the estimate, so the control law must make V fall by itself.
/// </summary>
internal static class LyapunovCheck
{
    private const int PointsAtEachSize = 100;
    private const double LatestTime = 60;

    // V̇ counts as positive above this share of the terms that cancel in it.
    private const double Tolerance = 1e-8;

    // The signals are drawn from within each of these sizes in turn, so that the point reported is a near one.
    private static readonly double[] Sizes = [0.1, 1, 3];

    public static IEnumerable<string> Warnings(WrittenModel model, ControlPlan control)
    {
        if (model.Drive.Lyapunov is not { } v)
            yield break;
        Expr[] terms = TermsOfRate(v, model, control);
        List<Symbol> symbols = Expr.Symbols(terms);
        var tape = new ExpressionTape(terms, symbols.IndexOf);

        var random = new RandomStream(seed: 23);
        double[][] estimates = Estimates(control.Law.Space.Constraints, random);
        foreach (double size in Sizes)
        {
            for (int k = 0; k < PointsAtEachSize; k++)
            {
                double Draw(Symbol symbol) =>
                    symbol.Kind switch
                    {
                        SymbolKind.Time => random.Uniform(0, LatestTime),
                        SymbolKind.Parameter => estimates[k % estimates.Length][model.Model.IndexOf(symbol)],
                        SymbolKind.Setting => control.ValueOfVaried(symbol),
                        _ => random.Uniform(-size, size),
                    };
                double[] point = [.. symbols.Select(Draw)];
                double[] values = tape.Evaluate(point);
                if (!(values.Sum() > Tolerance * (values.Sum(Math.Abs) + (size * size))))
                    continue;

                IEnumerable<string> where = symbols.Zip(point, (symbol, value) => $"{symbol} = {Rounded(value)}");
                yield return "controller.lyapunov rises even when the estimates are right: "
                    + $"its rate is {Rounded(values.Sum())} at {Spelling.List(where)}. "
                    + "So it proves nothing there. Look for a wrong sign or a missing term in controller.equations.";
                yield break;
            }
        }
    }

    private static string Rounded(double value) => Spelling.Number(Spelling.Round(value, 3));

    // V̇ = Σ ∂V/∂s·ṡ over every symbol s, with u as it is asked for, and θ̂ moving as the gradient law moves it.
    private static Expr[] TermsOfRate(Expr v, WrittenModel model, ControlPlan control)
    {
        Model system = model.Model;
        Expr GradientRate(int j) =>
            control.Law.Kind == LawKind.Fixed
                ? 0
                : Expr.Sum(model.Drive.Force.Select((force, k) => control.FullGain[j][k] * force));
        Expr? RateOfEstimate(Symbol symbol) =>
            symbol is { Kind: SymbolKind.Parameter, Order: 1 } ? GradientRate(system.IndexOf(symbol)) : null;
        Expr? Command(Symbol symbol) =>
            system.InputSymbols.Contains(symbol)
                ? model.Law.Commands[system.Inputs.ToList().IndexOf(symbol.Name)]
                : null;

        // An input's drive may hold the input, but then the command does not read that estimate's rate.
        Expr Closed(Expr rate) => rate.Substitute(RateOfEstimate).Substitute(Command).Substitute(RateOfEstimate);
        Expr RateOf(Symbol symbol) => Closed(model.Law.Along(((Expr)symbol).TimeDerivative(estimatesMove: true)));
        return [.. Expr.Symbols(v).Select(symbol => v.Partial(symbol) * RateOf(symbol))];
    }

    // The starting estimate, and a few other feasible ones.
    private static double[][] Estimates(ConstraintSet constraints, RandomStream random)
    {
        double[] Other(int _) =>
            constraints.PulledInside(
                constraints.Affine.Nearest(
                    Array.ConvertAll(constraints.Start, start => start + ((1 + Math.Abs(start)) * random.Normal()))
                ),
                share: 0
            );
        return [constraints.Start, .. Enumerable.Range(0, 4).Select(Other)];
    }
}
