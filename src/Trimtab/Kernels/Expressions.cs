using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Kernels;

/// <summary>
/// Records symbolic expressions into the kernel, with each symbol bound to a value. Shared nodes are recorded once.
/// </summary>
internal sealed class Expressions(Func<Symbol, Real> valueOf)
{
    private readonly Dictionary<Expr, Real> recorded = [];

    /// <summary>
    /// Whether a result that is only <see cref="Rounding"/> error becomes 0, which costs a little at each sum.
    /// </summary>
    public bool DropsRounding { get; init; }

    public Real this[Expr expression]
    {
        get
        {
            if (expression.IsConstant)
                return expression.Value;
            foreach (Expr node in Expr.Nodes([expression], recorded.ContainsKey))
                recorded[node] = Record(node);
            return recorded[expression];
        }
    }

    public Real[] this[Expr[] vector] => Array.ConvertAll(vector, entry => this[entry]);

    public Real[][] this[Expr[][] matrix] => Array.ConvertAll(matrix, row => this[row]);

    public bool Has(Expr expression) => recorded.ContainsKey(expression);

    /// <summary>Gives a whole sub-expression a value, in place of computing it.</summary>
    public void Bind(Expr expression, Real value) => recorded[expression] = value;

    // The node's operands are already recorded.
    private Real Record(Expr node)
    {
        if (node.Symbol is { } symbol)
            return valueOf(symbol);
        if (node.A is null)
            return node.Value;
        Real? b = node.B is null ? null : recorded[node.B];
        Real? c = node.C is null ? null : recorded[node.C];
        Real result = Real.Apply(node.Op, recorded[node.A], b, c);
        if (!DropsRounding || !Rounding.MayCancel(node.Op))
            return result;

        // A term of the time alone stays double in a float export, and its argument grows without bound.
        Real error = Rounding.Errors * Precision.Epsilon * Abs(recorded[node.A]);
        return result.Node.TimeOnly ? result : Select(Abs(result) < error, 0, result);
    }
}
