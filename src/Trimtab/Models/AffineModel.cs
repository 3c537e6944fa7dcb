using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// The view of a <see cref="Models.Model"/> as a regression: each equation as W·θ = y. Where an equation is not affine
/// in the parameters, that is its tangent at the estimate. W and y then hold the parameters, which stand for the
/// estimate.
/// </summary>
internal sealed class AffineModel
{
    public AffineModel(Model model)
    {
        Model = model;

        // The sign is chosen so that the parameters' terms keep theirs, on whichever side they were written.
        Expr[][] rows = model.Robot?.Regressor.Rows
            ?? Rows(
                model.Equations.Select(equation =>
                    Model.HasParameter(equation.Right) ? equation.Residual : -equation.Residual
                )
            );
        Regressor = Array.ConvertAll(rows, row => row[..^1]);
        Target = Array.ConvertAll(rows, row => row[^1]);

        // A robot has refused any such term already.
        if (model.Robot is null)
            Obstacle = model
                .Equations.Select(equation => NotAffine.Find(equation.Residual, equation.Key, model))
                .FirstOrDefault(found => found is not null);
    }

    public Model Model { get; }

    /// <summary>W, with a row for each equation, before the model's weights.</summary>
    public Expr[][] Regressor { get; }

    /// <summary>y, before the model's weights.</summary>
    public Expr[] Target { get; }

    /// <summary>The first term of the equations that is not affine, or null if they all are.</summary>
    public NotAffine? Obstacle { get; }

    /// <summary>Whether rows are a tangent, and so must be evaluated at the estimate.</summary>
    public static bool IsTangent(Expr[][] rows) => Model.HasParameter(rows.SelectMany(row => row));

    /// <summary>Writes each expression e as a row [W | y], where e = y − W·θ.</summary>
    public Expr[][] Rows(IEnumerable<Expr> expressions) => [.. expressions.Select(RowOf)];

    private Expr[] RowOf(Expr expression)
    {
        IReadOnlyList<Symbol> parameters = Model.ParameterSymbols;
        if (Affine.TryFactor(expression, parameters, out _) is { } split)
            return [.. parameters.Select((_, j) => -split.Coefficient(j)), split.Known];

        // W = −∂e/∂θ and y = e + W·θ
        Expr[] w = Array.ConvertAll(expression.Gradient(parameters), slope => -slope);
        return [.. w, expression + Expr.Sum(w.Select((entry, j) => entry * parameters[j]))];
    }
}
