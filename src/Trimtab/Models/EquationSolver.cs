using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Solves equations for their unknowns, one at a time where it can. Derivatives that are coupled, as through a mass
/// matrix, are solved together.
/// </summary>
internal sealed class EquationSolver
{
    private readonly Dictionary<Symbol, Expr> solved = [];

    // The unknowns and the equations that are left, each equation with those unknowns that it holds.
    private readonly List<Symbol> open;
    private readonly OrderedDictionary<Equation, HashSet<Symbol>> pending = [];

    private EquationSolver(IReadOnlyList<Equation> equations, IReadOnlyList<Symbol> unknowns)
    {
        open = [.. unknowns];
        foreach (Equation equation in equations)
            pending[equation] = [.. equation.Symbols.Intersect(unknowns)];
    }

    /// <summary>Each unknown in terms of the others, with no loop among them.</summary>
    /// <param name="equations">As many as there are unknowns.</param>
    /// <param name="unknowns">The states' highest derivatives, and the outputs.</param>
    /// <param name="points">Tells whether coupled equations are independent.</param>
    public static Dictionary<Symbol, Expr> Solve(
        IReadOnlyList<Equation> equations,
        IReadOnlyList<Symbol> unknowns,
        GenericPoints points
    )
    {
        var solver = new EquationSolver(equations, unknowns);
        while (solver.FindSingle() is var (equation, unknown))
            solver.SolveSingle(equation, unknown);
        if (solver.open.Count > 0)
            solver.SolveCoupled(points);
        return solver.solved;
    }

    /// <summary>One unknown from one equation, which must be linear in it.</summary>
    public static Expr SolveFor(Equation equation, Symbol unknown)
    {
        if (equation.Left.Symbol == unknown && !Expr.Symbols(equation.Right).Contains(unknown))
            return equation.Right;

        // known + coefficient·unknown = 0
        Affine split = Affine.Factor(equation.Residual, [unknown], term => NotLinear(term, [unknown], equation));
        if (split.Coefficient(0).IsZero)
            throw new TrimtabException(
                $"'{unknown}' cancels out of its own equation. Write it as {unknown} = ….",
                equation.Key
            );
        return -split.Known / split.Coefficient(0);
    }

    /// <summary>The refusal of signals that each need the next at the same instant.</summary>
    public static TrimtabException AlgebraicLoop(IEnumerable<Symbol> members, string key) =>
        new(
            $"There is an algebraic loop through {Spelling.List(members.Select(symbol => symbol.ToString()))}: "
                + "each value needs itself at the same instant. Solve the loop by hand, or break it with a fast lag, "
                + "such as 0.001*w' = v - w in place of w = v. "
                + "In a sampled controller, make that lag no shorter than controller.sample_time.",
            key
        );

    private static TrimtabException NotLinear(Expr term, IReadOnlyList<Symbol> unknowns, Equation equation)
    {
        Symbol[] inTerm = [.. Expr.Symbols(term).Intersect(unknowns)];
        if (inTerm[0].Order == 0 && equation.Left.Symbol == inTerm[0])
            return AlgebraicLoop(inTerm, equation.Key);
        return new TrimtabException(
            $"The equation cannot be solved for {inTerm[0]}, since the term {Spelling.Quote(term.ToString())} is not "
                + $"linear in it. Write it as {inTerm[0]} = ….",
            equation.Key
        );
    }

    // An equation with one unknown left, or else an unknown that only one equation is left to give.
    private (Equation Equation, Symbol Unknown)? FindSingle()
    {
        foreach ((Equation equation, HashSet<Symbol> unknowns) in pending)
        {
            if (unknowns.Count == 0)
            {
                throw new TrimtabException(
                    "This equation holds only what other equations give already, and nothing gives "
                        + $"{Spelling.List(open.Select(symbol => symbol.ToString()))}. "
                        + "Write one equation for each state "
                        + "and each output. An output whose derivative is used belongs in [define].",
                    equation.Key
                );
            }

            if (unknowns.Count == 1)
                return (equation, unknowns.Single());
        }

        foreach (Symbol unknown in open)
        {
            if (pending.Where(entry => entry.Value.Contains(unknown)).ToArray() is [var only])
                return (only.Key, unknown);
        }

        return null;
    }

    private void SolveSingle(Equation equation, Symbol unknown)
    {
        solved[unknown] = SolveFor(equation, unknown);
        pending.Remove(equation);
        open.Remove(unknown);
        foreach (HashSet<Symbol> unknowns in pending.Values)
            unknowns.Remove(unknown);
    }

    // known + E·unknowns = 0
    private void SolveCoupled(GenericPoints points)
    {
        string key = pending.GetAt(0).Key.Key;
        if (open.TrueForAll(unknown => unknown.Order == 0))
            throw AlgebraicLoop(open, key);

        Affine[] rows =
        [
            .. pending.Keys.Select(equation =>
                Affine.Factor(equation.Residual, open, term => NotLinear(term, open, equation))
            ),
        ];
        Expr[][] inverse = SymbolicMatrix.Inverse(
            SymbolicMatrix.Build(open.Count, (i, j) => rows[i].Coefficient(j)),
            points
        )
            ?? throw new TrimtabException(
                $"The equations cannot be solved for {Spelling.List(open.Select(symbol => symbol.ToString()))}. "
                    + "Write one independent equation for each.",
                key
            );
        Expr[] values = SymbolicMatrix.Times(inverse, [.. rows.Select(row => -row.Known)]);
        foreach ((int i, Symbol unknown) in open.Index())
            solved[unknown] = values[i];
    }
}
