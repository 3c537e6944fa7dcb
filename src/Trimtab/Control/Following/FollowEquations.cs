using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>Reads <c>controller.follow</c>.</summary>
internal static class FollowEquations
{
    private const string Key = "controller.follow";

    /// <summary>The equations, or none if LQR takes their place.</summary>
    public static Equation[] Parse(ControllerSettings settings, Model model, string kind)
    {
        if (settings.Follow.Count > 0 && settings.Lqr is not null)
            throw new TrimtabException(
                "controller.follow and controller.lqr each say what loop is wanted. Keep one of them.",
                "controller.lqr"
            );
        if (settings.Follow.Count == 0 && settings.Lqr is null)
        {
            throw new TrimtabException(
                $"The {kind} controller needs the closed loop that is wanted. Write it in controller.follow, such as "
                    + "[\"x' = -4*x + 4*r\"], or set controller.lqr = { states = 1, inputs = 1 }.",
                "controller"
            );
        }

        return Equation.ParseAll(settings.Follow, Key, model.Scope);
    }

    /// <summary>
    /// The wanted rate of each entry of x. One that the equations leave out is the model's with no input.
    /// </summary>
    public static Expr[] Rates(Equation[] follow, Model model, StateSpace space, Expr[] drift, GenericPoints points)
    {
        Symbol[] highest = [.. space.States.Select(state => state.HighestDerivative)];
        foreach (Equation equation in follow)
            Check(equation, model, space, highest);
        Symbol[] stated = [.. highest.Intersect(follow.SelectMany(equation => equation.Symbols))];
        if (stated.Length != follow.Length)
        {
            throw new TrimtabException(
                $"{Key} has {follow.Length} equations for "
                    + $"{Spelling.List(stated.Select(symbol => symbol.ToString()))}. Write one for each.",
                Key
            );
        }

        var solution = new Solution(EquationSolver.Solve(follow, stated, points), Key);
        Expr RateOf(Symbol state, int i) =>
            stated.Contains(state.Derivative())
                ? RequireLinear(space.Along(solution.Along(state.Derivative())), space)
                : drift[i];
        return [.. space.Vector.Select(RateOf)];
    }

    private static void Check(Equation equation, Model model, StateSpace space, Symbol[] highest)
    {
        bool IsTooHigh(Symbol symbol) =>
            space.States.Any(state => state.Name == symbol.Name && state.Order < symbol.Order);
        if (!equation.Symbols.Exists(highest.Contains) || equation.Symbols.Exists(IsTooHigh))
        {
            throw new TrimtabException(
                $"The wanted loop is written in the plant's own states, so each equation must give one of "
                    + $"{Spelling.List(highest.Select(symbol => symbol.ToString()))}. Write it as {highest[^1]} = ….",
                equation.Key
            );
        }

        if (
            equation.Symbols.Find(symbol =>
                symbol.Kind == SymbolKind.Parameter || model.Inputs.Contains(symbol.Name)
            ) is
            { } stray
        )
        {
            throw new TrimtabException(
                $"The wanted loop uses the {(stray.Kind == SymbolKind.Parameter ? "parameter" : "input")} "
                    + $"'{stray}', but may use "
                    + "only the states, known numbers and commands. Write the motion that you want, "
                    + "as if the control were done.",
                equation.Key
            );
        }
    }

    private static Expr RequireLinear(Expr rate, StateSpace space)
    {
        static TrimtabException NotLinear(Expr term) =>
            new(
                "The wanted loop must be linear in the states with constant coefficients, "
                    + $"and {Spelling.Quote(term.ToString())} is not. "
                    + "Take that term out, or write the law in controller.equations.",
                Key
            );

        Affine split = Affine.Factor(rate, space.Vector, NotLinear);
        foreach ((int j, Symbol state) in space.Vector.Index())
        {
            if (
                Expr.Symbols(split.Coefficient(j)).Exists(symbol => symbol.Kind is SymbolKind.Signal or SymbolKind.Time)
            )
                throw NotLinear(split.Coefficient(j) * state);
        }

        return rate;
    }
}
