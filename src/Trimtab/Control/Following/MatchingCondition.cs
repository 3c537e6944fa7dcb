using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// Tests that the inputs can turn the plant into the wanted loop: that (I − GG⁺)(A_m·x + b − f(x, 0, θ)) vanishes for
/// every x and every feasible θ.
/// </summary>
internal sealed class MatchingCondition
{
    // What is left of a row may be this share of the terms that cancel in it, which allows for numbers typed to 7
    // digits.
    private const double Tolerance = 1e-6;

    // Entries of I − GG⁺ below this are rounding.
    private const double Rounding = 1e-12;

    private readonly FollowingModel model;
    private readonly TrialSettings trial;
    private readonly GenericPoints points;

    // A_m·x + b, with the starting estimate in b as numbers.
    private readonly Expr[] wanted;

    private MatchingCondition(FollowingModel model, TrialSettings trial, double[][] a)
    {
        this.model = model;
        this.trial = trial;
        points = trial.CreatePoints();
        Expr? AtStart(Symbol symbol) => symbol.Kind == SymbolKind.Parameter ? trial.AtOrigin(symbol) : (Expr?)null;
        Expr Linear(double[] row) => Expr.Sum(row.Select((entry, j) => entry * (Expr)model.Space.Vector[j]));
        wanted = [.. a.Select((row, i) => Linear(row) + model.Forcing[i].Substitute(AtStart))];
    }

    private double[] Start => trial.Constraints.Start;

    /// <exception cref="TrimtabException">The condition fails.</exception>
    public static void Check(FollowingModel model, TrialSettings trial, double[][] a) =>
        new MatchingCondition(model, trial, a).Check();

    private void Check()
    {
        // f is affine in θ, so the start and one other point in general position stand for all.
        foreach (bool isAtStart in new[] { true, false })
        {
            foreach (int point in GenericPoints.All)
            {
                double[] theta = isAtStart ? Start : RandomParameters(point);
                int[] rows = UnmatchedRows(wanted, model.Drift, point, theta);
                if (rows.Length > 0)
                    throw Refusal(rows, FindParameterTerm(point) ?? FindKnownTerm(point, theta));
            }
        }
    }

    // Parameters that keep the equalities. The inequalities leave room to move in each of those directions.
    private double[] RandomParameters(int point)
    {
        var random = new RandomStream(seed: 17, stream: point);
        AffineSet free = trial.Constraints.Affine;
        double SizeAlong(double[] direction) => 1 + Math.Abs(Dense.Dot(direction, Start));
        return free.Expand(
            Array.ConvertAll(free.Directions, direction => SizeAlong(direction) * random.Uniform(0.1, 0.5)),
            Start
        );
    }

    // The rows in which (I − GG⁺)(first − second) is more than rounding. A point where anything is undefined has none.
    private int[] UnmatchedRows(Expr[] first, Expr[] second, int point, double[] theta)
    {
        double[][] reach = SmallMatrix.Product(
            points.Evaluate(model.Gain.Matrix, point, theta),
            points.Evaluate(model.Gain.Inverse, point, theta)
        );
        double[][] sides = points.Evaluate([first, second], point, theta);
        bool IsUnmatched(int i)
        {
            double left = 0;
            double size = 0;
            for (int k = 0; k < reach.Length; k++)
            {
                double share = (i == k ? 1 : 0) - reach[i][k];
                left += share * (sides[0][k] - sides[1][k]);
                size += ((Tolerance * Math.Abs(share)) + Rounding) * (Math.Abs(sides[0][k]) + Math.Abs(sides[1][k]));
            }

            return Math.Abs(left) > size;
        }

        return [.. Enumerable.Range(0, reach.Length).Where(IsUnmatched)];
    }

    // The first parameter that may move and whose column of Y lies outside the inputs' reach.
    private string? FindParameterTerm(int point)
    {
        Expr[] zeros = Array.ConvertAll(wanted, _ => Expr.Zero);
        foreach ((int j, Symbol parameter) in model.Model.ParameterSymbols.Index())
        {
            bool mayMove = trial.Constraints.Affine.Directions.Any(direction => direction[j] != 0);
            Expr[] column = Array.ConvertAll(model.Space.Rates, rate => rate.Partial(parameter));
            if (mayMove && UnmatchedRows(column, zeros, point, Start) is [_, ..] rows)
            {
                Expr factor = rows.Select(i => column[i]).Concat(column).First(entry => !entry.IsZero);
                return $"the term {Spelling.Quote((parameter * factor).ToString())}. "
                    + "Write the law in controller.equations: "
                    + "backstepping takes unknown terms that the inputs do not reach";
            }
        }

        return null;
    }

    private string FindKnownTerm(int point, double[] theta)
    {
        const string Remedy =
            "Make the wanted loop agree with the model there, to at least 7 digits, "
            + "or leave that equation out of controller.follow. "
            + "A term that is not linear needs a law in controller.equations, such as backstepping";
        foreach (Symbol signal in model.Signals.Read.Append(Symbol.Time))
        {
            Expr[] Slopes(Expr[] rates) => Array.ConvertAll(rates, rate => rate.Partial(signal));
            if (UnmatchedRows(Slopes(wanted), Slopes(model.Drift), point, theta) is [int row, ..])
            {
                string Terms(Expr rate) =>
                    Spelling.Quote(
                        Expr.Sum(rate.Summands().Where(term => Expr.Symbols(term).Contains(signal))).ToString()
                    );
                return $"the term in {signal}, which is {Terms(model.Drift[row])} in the model and "
                    + $"{Terms(wanted[row])} in the wanted loop. {Remedy}";
            }
        }

        return $"a term that holds no state. {Remedy}";
    }

    private TrimtabException Refusal(int[] rows, string termAndRemedy) =>
        new(
            "The matching condition fails in the equations of "
                + $"{Spelling.List(rows.Select(i => model.Space.Vector[i].Derivative().ToString()))}: "
                + $"the inputs ({Spelling.List(model.Model.Inputs)}) cannot make up for {termAndRemedy}.",
            trial.Controller.Lqr is null ? "controller.follow" : "model.equations"
        );
}
