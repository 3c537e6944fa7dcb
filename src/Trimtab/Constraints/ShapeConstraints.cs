using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Constraints;

/// <summary>
/// Reads what is known of a function's shape, such as <c>odd(f)</c>, as equalities or inequalities on its weights.
/// </summary>
internal sealed class ShapeConstraints(Lexer lexer, ParameterList unknowns)
{
    /// <summary>The constraint, or null if the text does not begin with a shape.</summary>
    public Constraint? TryRead(string text, string key)
    {
        if (Array.Find(UnknownFunction.Shapes, lexer.TakeCall) is not { } shape)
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
        {
            double[][] rows = [.. Symmetry(function, shape).Select(row => OverAllParameters(function, row))];
            return new Constraint(text, key, rows, []) { IsSymmetry = true };
        }

        (int Lesser, int Greater)[] order = [.. Neighbours(function, shape, argument)];
        return new Constraint(text, key, [], Array.ConvertAll(order, Rise)) { Order = order };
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

    // Each two neighbours along the argument. Between the points a table is their weighted mean.
    private IEnumerable<(int Lesser, int Greater)> Neighbours(UnknownFunction function, string shape, double? argument)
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
                $"'{table.Name}' is declared with {count} arguments. Say along which it is {shape}, from 1 to {count}, "
                    + $"as in {shape}({table.Name}, 1)"
            );

        int along = (int)number - 1;
        int stride = table.Stride(along);
        int first = unknowns.PlaceOf(table).Start.Value;
        bool HasNext(int weight) => weight / stride % table.Points[along] < table.Points[along] - 1;
        IEnumerable<int> places = Enumerable
            .Range(0, table.Weights.Length)
            .Where(HasNext)
            .Select(weight => first + weight);
        return shape == "increasing"
            ? places.Select(j => (j, j + stride))
            : places.Reverse().Select(j => (j + stride, j));
    }

    // θ_greater − θ_lesser ≥ 0
    private Inequality Rise((int Lesser, int Greater) pair)
    {
        var row = new double[unknowns.Names.Count + 1];
        row[pair.Lesser] = -1;
        row[pair.Greater] = 1;
        return new Inequality(InequalityKind.Face, [row]);
    }

    private double[] OverAllParameters(UnknownFunction function, double[] overWeights)
    {
        var row = new double[unknowns.Names.Count + 1];
        overWeights.CopyTo(row.AsSpan(unknowns.PlaceOf(function)));
        return row;
    }
}
