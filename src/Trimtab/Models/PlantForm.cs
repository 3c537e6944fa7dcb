using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A model's equations as a fully actuated plant M·a + h = B·u, where a is the states' highest derivative and row i
/// belongs to state i. M, h and B are affine in the parameters, M is symmetric, and B has independent rows.
/// </summary>
/// <param name="Affine">The equations.</param>
/// <param name="Order">1 or 2.</param>
/// <param name="Mass">M.</param>
/// <param name="Bias">h.</param>
/// <param name="InputMatrix">B.</param>
/// <param name="InputInverse">B⁺, which is B⁻¹ unless there are spare inputs.</param>
/// <param name="EquationOfRow">The equation that each row came from, which gives it its weight.</param>
internal sealed record PlantForm(
    AffineModel Affine,
    int Order,
    Expr[][] Mass,
    Expr[] Bias,
    Expr[][] InputMatrix,
    Expr[][] InputInverse,
    int[] EquationOfRow
)
{
    public Model Model => Affine.Model;

    public int StateCount => Model.States.Count;

    public int InputCount => Model.Inputs.Count;

    /// <summary>
    /// Whether the plant is solved for its highest derivative, as the paper's ẋ = f + Yθ + Gu is, and the error that
    /// saturation causes is taken to be known.
    /// </summary>
    public bool IsExplicit { get; init; }

    /// <summary>What is measured: the states, then their rates if the plant is of second order.</summary>
    public IReadOnlyList<Symbol> Measured => [.. Enumerable.Range(0, Order).SelectMany(Derivatives)];

    /// <summary>The states' derivatives of one order.</summary>
    public IEnumerable<Symbol> Derivatives(int order) => Model.States.Select(state => Symbol.Signal(state, order));

    /// <summary>The generalised momentum p = M·q̇, or M·x at first order.</summary>
    public Expr[] Momentum() => TimesRates(Mass);

    /// <summary>Ṁ.</summary>
    public Expr[][] MassRate() => SymbolicMatrix.Build(StateCount, (i, j) => Mass[i][j].TimeDerivative());

    /// <summary>Rows [W | y] of p. The plant is also ṗ + r = B·u, which integrates with no acceleration.</summary>
    public Expr[][] MomentumRows() => Affine.Rows(Momentum());

    /// <summary>Rows [W | y] of r = h − Ṁ·q̇.</summary>
    public Expr[][] RemainderRows() => Affine.Rows(TimesRates(MassRate()).Select((change, i) => Bias[i] - change));

    private Expr[] TimesRates(Expr[][] matrix) => SymbolicMatrix.Times(matrix, [.. Derivatives(Order - 1)]);
}
