using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Constraints;

/// <summary>
/// Reads a chain of comparisons such as <c>0 &lt;= a &lt;= 1</c>, whose operands are affine expressions, a norm or a
/// matrix's eigenvalues.
/// </summary>
internal sealed class ConstraintParser(
    string text,
    string key,
    Scope scope,
    ParameterList unknowns,
    Symbol[] parameters
)
{
    // The matrix of an eigenvalue bound is decomposed at every step, at a cost that is cubic in its side.
    private const int LargestMatrix = 32;

    // Keeps the squares and products of coefficients from overflowing.
    private const double LargestCoefficient = 1e100;

    private readonly Parser parser = new(text, key, scope);
    private readonly List<double[]> equalities = [];
    private readonly List<Inequality> inequalities = [];

    private enum Comparison
    {
        AtMost,
        AtLeast,
        Equal,
    }

    private enum OperandKind
    {
        Affine,
        Norm,
        Eigenvalues,
    }

    private Lexer Lexer => parser.Lexer;

    /// <summary>The scenario's constraints: those in text, then the rows of Aθ = d, then a robot's own.</summary>
    public static List<Constraint> Read(Scenario scenario, ParameterList unknowns)
    {
        var scope = new Scope(scenario) { TakesWholeFunctions = true };
        Symbol[] parameters = [.. unknowns.Names.Select(Symbol.Parameter)];
        var constraints = new List<Constraint>();
        foreach ((int i, string text) in scenario.Model.Constraints.Index())
            constraints.Add(new ConstraintParser(text, $"model.constraints[{i}]", scope, unknowns, parameters).Parse());
        constraints.AddRange(ConstraintMatrix.Read(scenario, unknowns.Names));
        if (unknowns.Robot is { } robot)
            constraints.AddRange(new RobotConstraints(robot, unknowns).Stated());
        return constraints;
    }

    // Whether two pieces say X ⪰ 0 and −X ⪰ 0, as equal lower and upper bounds on eigenvalues do.
    private static bool AreOppositeMatrices(Inequality first, Inequality second) =>
        first.Kind == InequalityKind.Eigenvalue
        && second.Kind == InequalityKind.Eigenvalue
        && Dense.Flatten(first.Rows).SequenceEqual(Dense.Scaled(-1, Dense.Flatten(second.Rows)));

    // sign·(M − bound·I) ⪰ 0
    private static Inequality EigenvalueBound(double[][] entries, double[] bound, int sign)
    {
        var matrix = new Inequality(InequalityKind.Eigenvalue, entries);
        var rows = new double[entries.Length][];
        for (int k = 0; k < rows.Length; k++)
        {
            bool isOnDiagonal = matrix.CarriesSlack(k);
            rows[k] = Dense.Scaled(sign, isOnDiagonal ? Dense.Difference(entries[k], bound) : entries[k]);
        }
        return matrix with { Rows = rows };
    }

    private Constraint Parse()
    {
        if (new ShapeConstraints(Lexer, unknowns).TryRead(text, key) is { } shape)
            return shape;
        if (unknowns.Robot is { } robot && Lexer.TakeCall("same"))
            return new Constraint(text, key, new RobotConstraints(robot, unknowns).ReadSame(Lexer, key), []);

        Operand left = ReadOperand();
        if (Lexer.AtEnd)
            throw Lexer.Error("A constraint needs =, <= or >=. Write it as in a = b or 0 <= a <= 1");
        while (!Lexer.AtEnd)
        {
            Comparison comparison = ReadComparison();
            Operand right = ReadOperand();
            if (comparison == Comparison.Equal)
                AddEquality(left, right);
            else if (comparison == Comparison.AtMost)
                AddInequality(left, right);
            else
                AddInequality(right, left);
            left = right;
        }

        // Two equal bounds on the eigenvalues fix the matrix.
        if (inequalities.Count == 2 && AreOppositeMatrices(inequalities[0], inequalities[1]))
        {
            equalities.AddRange(inequalities[0].Rows);
            inequalities.Clear();
        }
        return new Constraint(text, key, equalities, inequalities);
    }

    private Comparison ReadComparison()
    {
        if (Lexer.Take("<=") || Lexer.Take('≤'))
            return Comparison.AtMost;
        if (Lexer.Take(">=") || Lexer.Take('≥'))
            return Comparison.AtLeast;
        if (Lexer.Take("==") || Lexer.Take('='))
            return Comparison.Equal;
        if (Lexer.Peek() is '<' or '>')
        {
            throw Lexer.Error(
                "A strict inequality is not supported, since an estimate may rest on its bound. "
                    + "Write <= or >=, with a margin if you need one (m >= 0.001)"
            );
        }
        throw Lexer.Unexpected("=, <= or >=");
    }

    private Operand ReadOperand()
    {
        if (Lexer.TakeCall("norm"))
            return ReadNorm();
        if (Lexer.TakeCall("eig"))
            return ReadEigenvalues();
        Expr expression = ReadExpression();
        if (WholeFunctionIn(expression) is { } function and not TableFunction)
            throw Lexer.Error(
                $"'{function.Name}' is {function.Description}, and only a table can be bounded at every "
                    + $"argument. Set {function.Key}.kind = \"table\", or bound norm({function.Name})"
            );
        return new Operand(OperandKind.Affine, RowsOf(expression));
    }

    private Operand ReadNorm()
    {
        List<double[]> components = ReadList();
        Lexer.Expect(')');
        return new Operand(OperandKind.Norm, [.. components]);
    }

    private Operand ReadEigenvalues()
    {
        Lexer.Expect('[');
        List<List<double[]>> rows = [ReadList()];
        while (Lexer.Take(';'))
            rows.Add(ReadList());
        Lexer.Expect(']');
        Lexer.Expect(')');

        if (rows.Exists(row => row.Count != rows.Count))
            throw Lexer.Error("The matrix in eig is not square. Write it as in eig([a, b; b, c])");
        if (rows.Count > LargestMatrix)
        {
            throw Lexer.Error(
                $"The matrix in eig has {rows.Count} rows, and the limit is {LargestMatrix}. "
                    + "Bound its blocks separately"
            );
        }
        return new Operand(OperandKind.Eigenvalues, [.. rows.SelectMany(row => row)]);
    }

    private List<double[]> ReadList()
    {
        List<double[]> entries = [.. RowsOf(ReadExpression())];
        while (Lexer.Take(','))
            entries.AddRange(RowsOf(ReadExpression()));
        return entries;
    }

    private Expr ReadExpression()
    {
        Expr expression = parser.Sum();
        if (scope.Calls.Find(call => !call.Function.IsLinear) is { Function: var network })
            throw Lexer.Error(
                $"'{network.Name}' is a network, whose value at a point cannot be kept. "
                    + $"Make it a table or radial basis functions, or bound norm({network.Name})"
            );
        return expression;
    }

    private UnknownFunction? WholeFunctionIn(Expr expression) =>
        Expr.Symbols(expression)
            .Select(symbol => scope.FunctionNamed(symbol.Name))
            .FirstOrDefault(function => function is not null);

    // A function's name without arguments stands for each of its weights in turn.
    private double[][] RowsOf(Expr expression)
    {
        if (WholeFunctionIn(expression) is not { } function)
            return [RowOf(expression)];
        return Array.ConvertAll(function.Weights, weight =>
            RowOf(expression.Substitute(symbol => symbol == Symbol.Signal(function.Name) ? weight : (Expr?)null))
        );
    }

    // The row for which an expression equals row·[θ; 1].
    private double[] RowOf(Expr expression)
    {
        if (Expr.Symbols(expression).Find(symbol => symbol.Kind != SymbolKind.Parameter) is { } stray)
            throw NotAParameter(stray);

        Affine affine = Affine.Factor(expression, parameters, NotAffine);
        var row = new double[parameters.Length + 1];
        for (int j = 0; j < parameters.Length; j++)
            row[j] = affine.Coefficient(j).Value;
        row[^1] = affine.Known.Value;

        if (!(Dense.LargestMagnitude(row) <= LargestCoefficient))
            throw Lexer.Error("A coefficient is larger than 1e100. Rescale the constraint");
        return row;
    }

    private TrimtabException NotAParameter(Symbol symbol)
    {
        string[] names = [.. parameters.Select(parameter => parameter.Name)];
        return Lexer.Error(
            $"'{symbol}' is not a parameter or a defined constant.{Spelling.Suggest(symbol.Name, names)} "
                + $"The parameters are {Spelling.List(unknowns.Describe(names))}"
        );
    }

    private TrimtabException NotAffine(Expr term) =>
        Lexer.Error(
            $"The term {Spelling.Quote(term.ToString())} is not supported in a constraint. "
                + "Use linear relations, norm(a, b) <= r (which covers abs), or bounds on eig([a, b; b, c])"
        );

    private void AddEquality(Operand left, Operand right)
    {
        if (left.Kind != OperandKind.Affine || right.Kind != OperandKind.Affine)
        {
            throw Lexer.Error(
                "An equality on a norm or on eigenvalues is not supported, since it is not convex. Use <= or >="
            );
        }
        equalities.AddRange(Differences(left, right));
    }

    // One side may stand for each weight of a table.
    private IEnumerable<double[]> Differences(Operand first, Operand second)
    {
        if (first.Rows.Length > 1 && second.Rows.Length > 1)
            throw Lexer.Error("Two whole functions cannot be compared. Compare them at points, as in f(1) <= g(1)");
        return first.Rows.SelectMany(row => second.Rows.Select(other => Dense.Difference(row, other)));
    }

    // low ≤ high
    private void AddInequality(Operand low, Operand high)
    {
        bool IsWholeTable(Operand side) => side is { Kind: OperandKind.Affine, Rows.Length: > 1 };
        if (low.Kind != high.Kind && (IsWholeTable(low) || IsWholeTable(high)))
            throw Lexer.Error("A whole function cannot bound a norm or eigenvalues. Use its value at a point");

        switch (low.Kind, high.Kind)
        {
            case (OperandKind.Affine, OperandKind.Affine):
                inequalities.AddRange(Differences(high, low).Select(row => new Inequality(InequalityKind.Face, [row])));
                break;
            case (OperandKind.Norm, OperandKind.Affine) when high.IsConstant && high.ConstantTerm == 0:
                // ‖v‖ ≤ 0 means v = 0.
                equalities.AddRange(low.Rows);
                break;
            case (OperandKind.Norm, OperandKind.Affine):
                inequalities.Add(new Inequality(InequalityKind.Ball, [high.Rows[0], .. low.Rows]));
                break;
            case (OperandKind.Affine, OperandKind.Norm) when low.IsConstant && low.ConstantTerm <= 0:
                // A norm is never negative, so this always holds.
                break;
            case (OperandKind.Affine, OperandKind.Eigenvalues):
                inequalities.Add(EigenvalueBound(high.Rows, low.Rows[0], sign: 1));
                break;
            case (OperandKind.Eigenvalues, OperandKind.Affine):
                inequalities.Add(EigenvalueBound(low.Rows, high.Rows[0], sign: -1));
                break;
            default:
                throw Lexer.Error(
                    "This bound is not supported: a norm takes only an upper bound, "
                        + "and norm and eig must face a linear expression. Restate it"
                );
        }
    }

    // Its rows are one affine expression or one for each weight of a table, the components of a norm, or a matrix's
    // entries row by row.
    private sealed record Operand(OperandKind Kind, double[][] Rows)
    {
        public bool IsConstant => Rows.All(Constraint.IsConstant);

        public double ConstantTerm => Rows[0][^1];
    }
}
