using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Constraints;

/// <summary>
/// Reads what is known of a function's shape, such as <c>odd(f)</c>, as equalities or inequalities on its weights.
/// </summary>
internal sealed class ShapeConstraints(Lexer lexer, ParameterList unknowns)
{
    private static readonly string[] Shapes = ["odd", "even", "increasing", "decreasing"];

    /// <summary>The constraint, or null if the text does not begin with a shape.</summary>
    public Constraint? TryRead(string text, string key)
    {
        if (Array.Find(Shapes, lexer.TakeCall) is not { } shape)
            return null;

        string name = lexer.TakeName() ?? throw lexer.Unexpected("the name of a function");
        string[] names = [.. unknowns.Functions.Select(known => known.Name)];
        UnknownFunction function = unknowns.Functions.FirstOrDefault(known => known.Name == name)
            ?? throw lexer.Error(
                $"'{name}' is not one of the functions "
                    + $"({Spelling.List(names)}).{Spelling.Suggest(name, names)} Declare it as "
                    + $"[functions.{name}]"
            );
        bool isSymmetry = shape is "odd" or "even";
        double? argument =
            !isSymmetry && lexer.Take(',')
                ? lexer.TakeNumber() ?? throw lexer.Unexpected("an argument's number")
                : null;
        lexer.Expect(')');
        if (!lexer.AtEnd)
            throw lexer.Error($"{shape}({name}) is a whole constraint. Write anything else as one of its own");

        if (isSymmetry)
            return new Constraint(
                text,
                key,
                [.. Symmetry(function, shape).Select(row => OverAllParameters(function, row))],
                []
            );
        IEnumerable<double[]> rises = Rises(function, shape, argument).Select(row => OverAllParameters(function, row));
        return new Constraint(text, key, [], [.. rises.Select(row => new Inequality(InequalityKind.Face, [row]))]);
    }

    private double[][] Symmetry(UnknownFunction function, string shape)
    {
        if (!function.IsLinear)
            throw lexer.Error(
                $"'{function.Name}' is {function.Description}, which cannot be kept {shape}. "
                    + "Make it a table or radial basis functions"
            );
        return function.SymmetryRows(shape == "odd" ? -1 : 1)
            ?? throw lexer.Error(
                $"'{function.Name}' can be kept {shape} only on a range that is symmetric about 0. "
                    + $"Write {function.Key}.range as [-a, a]"
            );
    }

    // ±(w_next − w) ≥ 0 for each two neighbours along the argument. Between the points a table is their weighted mean.
    private IEnumerable<double[]> Rises(UnknownFunction function, string shape, double? argument)
    {
        if (function is not TableFunction table)
            throw lexer.Error(
                $"'{function.Name}' is {function.Description}, and only a table can be kept {shape}. "
                    + $"Set {function.Key}.kind = \"table\""
            );
        int count = table.Ranges.Length;
        if (
            (argument ?? (count == 1 ? 1 : 0)) is not (>= 1 and double number)
            || number > count
            || !double.IsInteger(number)
        )
            throw lexer.Error(
                $"'{table.Name}' has {count} arguments. Say along which it is {shape}, from 1 to {count}, "
                    + $"as in {shape}({table.Name}, 1)"
            );

        int along = (int)number - 1;
        int stride = table.Stride(along);
        int sign = shape == "increasing" ? 1 : -1;
        double[] Rise(int weight)
        {
            var row = new double[table.Weights.Length];
            row[weight] = -sign;
            row[weight + stride] = sign;
            return row;
        }

        bool HasNext(int weight) => weight / stride % table.Points[along] < table.Points[along] - 1;
        return Enumerable.Range(0, table.Weights.Length).Where(HasNext).Select(Rise);
    }

    private double[] OverAllParameters(UnknownFunction function, double[] overWeights)
    {
        var row = new double[unknowns.Names.Count + 1];
        overWeights.CopyTo(row.AsSpan(unknowns.PlaceOf(function)));
        return row;
    }
}
