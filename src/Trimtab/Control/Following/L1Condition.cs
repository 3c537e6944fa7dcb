using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The condition ‖G‖·L &lt; 1, under which an L1 controller's loop is stable when it adapts fast. What the low-pass
/// C(s) = k/(s + k) does not cancel of the uncertainty η = G₀⁺(f(x, 0, θ) − A_m·x − b) reaches the states through
/// G(s) = (sI − A_m)⁻¹·G₀·(1 − C(s)).
/// </summary>
/// <param name="Norm">‖G‖, the L1 norm.</param>
/// <param name="Lipschitz">
/// L, the greatest ‖∂η/∂x‖∞ for any feasible θ. It is infinite if a parameter there has no bound.
/// </param>
/// <param name="IsLocal">Whether the plant is not linear, so that L was taken over samples of the states.</param>
internal sealed record L1Condition(double Norm, double Lipschitz, bool IsLocal)
{
    private const int LocalPoints = 16;

    // With more unknown slopes than this in a row, each is taken at its own worst, which can only overstate L.
    private const int MostJointSlopes = 4;

    public double Product => Norm * Lipschitz;

    /// <param name="model">The plant.</param>
    /// <param name="trial">The settings.</param>
    /// <param name="a">A_m.</param>
    /// <param name="bandwidth">k, at the weakest input gain that the constraints allow.</param>
    public static L1Condition Of(FollowingModel model, TrialSettings trial, double[][] a, double bandwidth)
    {
        Expr? AtStart(Symbol symbol) => symbol.Kind == SymbolKind.Parameter ? trial.AtOrigin(symbol) : (Expr?)null;
        Expr[][] inverse = SymbolicMatrix.Map(model.Gain.Inverse, entry => entry.Substitute(AtStart));
        Expr[][] plant = SymbolicMatrix.Jacobian(model.Drift, model.Space.Vector);
        Expr[][] slopes = SymbolicMatrix.Times(
            inverse,
            SymbolicMatrix.Build(a.Length, (i, j) => plant[i][j] - a[i][j])
        );
        bool isLocal = Expr.Symbols(slopes.SelectMany(row => row))
            .Exists(symbol => symbol.Kind is SymbolKind.Signal or SymbolKind.Time);

        var extremes = new Extremes(trial.Constraints);
        double lipschitz = 0;
        foreach (Dictionary<Symbol, double> signals in SampledStates(model).Take(isLocal ? int.MaxValue : 1))
        {
            Expr? AtPoint(Symbol symbol) => signals.TryGetValue(symbol, out double value) ? value : (Expr?)null;
            foreach (Expr[] row in SymbolicMatrix.Map(slopes, entry => entry.Substitute(AtPoint)))
                lipschitz = double.MaxNumber(lipschitz, GreatestRowSum(row, trial, extremes));
        }

        double[][] gain = Array.ConvertAll(model.Gain.Matrix, row => Array.ConvertAll(row, trial.AtOrigin));
        bool hasNorm = bandwidth > 0 && Dense.IsFinite(gain);
        return new L1Condition(hasNorm ? NormOf(a, gain, bandwidth) : double.PositiveInfinity, lipschitz, isLocal);
    }

    // The origin, then corners of the unit box and points within it in turn, and then each cell of a function's grid.
    private static IEnumerable<Dictionary<Symbol, double>> SampledStates(FollowingModel model)
    {
        Symbol[] symbols = [.. model.Signals.Read, Symbol.Time];
        var random = new RandomStream(seed: 19);
        for (int point = 0; point < LocalPoints; point++)
        {
            double Draw() => point % 2 == 1 ? Math.CopySign(1, random.Normal()) : random.Uniform(-1, 1);
            yield return symbols.ToDictionary(symbol => symbol, _ => point == 0 ? 0 : Draw());
        }
        foreach (
            Dictionary<Symbol, double> cell in model.Model.Calls.SelectMany(call => call.SignalsAtGrid(offset: 0.5))
        )
            yield return symbols.ToDictionary(symbol => symbol, cell.GetValueOrDefault);
    }

    // 1 − C = s/(s + k) answers an impulse with δ − k·q, where q̇ = −k·q from 1.
    private static double NormOf(double[][] a, double[][] gain, double k)
    {
        int n = a.Length;
        int m = gain[0].Length;
        double Entry(int i, int j) =>
            (i < n, j < n) switch
            {
                (true, true) => a[i][j],
                (true, false) => -k * gain[i][j - n],
                _ => i == j ? -k : 0,
            };
        return ImpulseResponse.L1Norm(
            Dense.Matrix(n + m, n + m, Entry),
            [.. gain, .. Dense.Diagonal(Dense.Vector(m, _ => 1))],
            outputs: n
        );
    }

    // max over θ of Σ|slope(θ)|, which is the greatest Σ ±slope(θ) for any choice of the signs.
    private static double GreatestRowSum(Expr[] row, TrialSettings trial, Extremes extremes)
    {
        double Greatest(Expr sum)
        {
            Affine split = Affine.Factor(sum, trial.Loop.Model.ParameterSymbols, _ => new InvalidOperationException(
                "f is affine in θ."
            ));

            double[] direction = Dense.Vector(trial.Constraints.Names.Count, j => trial.AtOrigin(split.Coefficient(j)));
            return Array.TrueForAll(direction, double.IsFinite)
                ? trial.AtOrigin(sum) + extremes.GreatestRise(direction)
                : double.NaN;
        }

        Expr[] unknown = Array.FindAll(row, slope => Model.HasParameter(slope));
        double ofKnown = row.Where(slope => !Model.HasParameter(slope)).Sum(slope => Math.Abs(trial.AtOrigin(slope)));
        if (unknown.Length > MostJointSlopes)
            return ofKnown + unknown.Sum(slope => Math.Max(Greatest(slope), Greatest(-slope)));

        Expr Signed(int signs) => Expr.Sum(unknown.Select((slope, k) => ((signs >> k) & 1) == 1 ? -slope : slope));
        return ofKnown + Enumerable.Range(0, 1 << unknown.Length).Max(signs => Greatest(Signed(signs)));
    }
}
