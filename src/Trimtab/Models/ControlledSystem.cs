using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// What every control law asks of a model's equations, and their solution for one that is not the tracking law.
/// </summary>
internal static class ControlledSystem
{
    /// <summary>Refuses a model with no state or no input.</summary>
    public static void CheckRoles(Model model)
    {
        if (model.States.Count == 0)
            throw new TrimtabException(
                "The equations have no derivative, so there is no state to control. Write one as x' or x''.",
                "model.equations"
            );
        if (model.Inputs.Count == 0)
        {
            throw new TrimtabException(
                "A controller needs model.inputs. List the signals that it commands; "
                    + $"the candidates are {Spelling.List(model.OtherSignals)}.",
                "model.inputs"
            );
        }

        if (model.Inputs.FirstOrDefault(model.States.Contains) is { } differentiated)
            throw new TrimtabException(
                $"The input '{differentiated}' has a derivative in the equations. Make that derivative the input.",
                "model.inputs"
            );
    }

    /// <summary>The model as ẋ = f(x, u, θ).</summary>
    public static StateSpace Solve(Model model, GenericPoints points)
    {
        CheckRoles(model);
        return StateSpace.Of(model.Equations, model.Inputs, points, "model.equations");
    }

    /// <summary>Rows [Y | y] for which f = Y·θ − y. The drive Yᵀ·∂V/∂x needs them.</summary>
    /// <param name="affine">The equations.</param>
    /// <param name="space">Their solution.</param>
    /// <param name="remedy">What to do if a derivative has an unknown coefficient, so that f is not affine.</param>
    public static Expr[][] Regressor(AffineModel affine, StateSpace space, string remedy)
    {
        foreach (Equation equation in affine.Model.Equations)
        {
            foreach (Signal state in space.States)
            {
                Expr coefficient = equation.Residual.Partial(state.HighestDerivative);
                if (Expr.Symbols(coefficient).Find(symbol => symbol.Kind == SymbolKind.Parameter) is { } unknown)
                {
                    throw new TrimtabException(
                        $"The coefficient of {state.HighestDerivative} holds the unknown '{unknown}', "
                            + "and this controller "
                            + $"needs known coefficients on the derivatives. {remedy}",
                        equation.Key
                    );
                }
            }
        }

        return affine.Rows(space.Rates.Select(rate => -rate));
    }
}
