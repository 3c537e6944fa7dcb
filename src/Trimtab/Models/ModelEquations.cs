using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>A plant's equations as the regression W·θ = y that a law learns from in a loop.</summary>
/// <param name="Rows">[W | y], in the states, the inputs and the <paramref name="Derivatives"/>.</param>
/// <param name="Derivatives">The states' highest derivatives, which are not measured.</param>
/// <param name="EquationOfRow">
/// The place in <c>model.equations</c> that each row came from, which gives it its weight.
/// </param>
internal sealed record ModelEquations(Expr[][] Rows, Symbol[] Derivatives, int[] EquationOfRow)
{
    /// <summary>The rows of M·a + h − B·u.</summary>
    public static ModelEquations Of(PlantForm form)
    {
        Model model = form.Model;
        Symbol[] highest = [.. form.Derivatives(form.Order)];
        if (model.Robot is { } robot)
            return new ModelEquations(robot.Regressor.Rows, highest, form.EquationOfRow);

        Expr[] inertial = SymbolicMatrix.Times(form.Mass, [.. highest]);
        Expr[] force = SymbolicMatrix.Times(form.InputMatrix, [.. model.InputSymbols]);
        List<string> keys = [.. model.AsWritten.Equations.Select(equation => equation.Key)];
        return new ModelEquations(
            form.Affine.Rows(inertial.Select((term, i) => term + form.Bias[i] - force[i])),
            highest,
            Array.ConvertAll(form.EquationOfRow, equation => keys.IndexOf(model.Equations[equation].Key))
        );
    }

    /// <summary>The differential equations that hold a parameter, as written. Null if there are none.</summary>
    public static ModelEquations? Of(AffineModel affine, StateSpace space)
    {
        Symbol[] highest = [.. space.States.Select(state => state.HighestDerivative)];
        Expr WithoutOutputs(Equation equation) =>
            equation.Residual.Substitute(symbol => space.Outputs.Contains(symbol) ? space.Along(symbol) : null);
        Expr[] residuals = [.. affine.Model.Equations.Select(WithoutOutputs)];
        bool Teaches(int i) =>
            Model.HasParameter(residuals[i]) && affine.Model.Equations[i].Symbols.Exists(highest.Contains);
        int[] taught = [.. Enumerable.Range(0, residuals.Length).Where(Teaches)];
        if (taught.Length == 0)
            return null;

        Expr[] kept = Array.ConvertAll(taught, i => residuals[i]);
        return new ModelEquations(affine.Rows(kept), [.. highest.Intersect(Expr.Symbols(kept))], taught);
    }
}
