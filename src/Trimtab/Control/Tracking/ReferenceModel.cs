using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The scenario's reference and the plant's regressor, ready to be evaluated at set-up. The trials of a sweep share
/// one.
/// Both are evaluated at a point, which holds t, the states and each order of their derivatives, and then
/// <see cref="ControlPlan.PointValues"/>.
/// </summary>
internal sealed class ReferenceModel
{
    private readonly PlantForm form;
    private readonly List<string> varied;
    private readonly List<Symbol> signals;
    private readonly ExpressionTape reference;
    private readonly ExpressionTape values;
    private readonly ExpressionTape regressor;

    public ReferenceModel(TrackingModel model, IReadOnlyList<string> varied)
    {
        form = model.Form;
        this.varied = [.. varied];
        signals = [.. form.Measured, .. form.Derivatives(form.Order)];
        reference = Tape(model.Reference!);
        values = Tape(model.Reference![..form.StateCount]);

        // A regressor that is not known beforehand is given no entries.
        Expr[][] rows = model.HasFixedRegressor ? WithFeedforwardInput(model) : [];
        List<Expr> expressions = [];
        List<RegressorEntry> entries = [];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j < form.Model.Parameters.Count; j++)
            {
                if (rows[i][j].IsZero)
                    continue;
                expressions.Add(rows[i][j]);
                entries.Add(new RegressorEntry(i, j));
            }
        }
        Entries = [.. entries];
        regressor = Tape(expressions);
    }

    /// <summary>The entries of the regressor of M·a + h − B·u that are not always zero, row by row.</summary>
    public RegressorEntry[] Entries { get; }

    /// <summary>Where a derivative of a state stands in a point.</summary>
    public int Place(int state, int order) => 1 + (order * form.StateCount) + state;

    /// <summary>A point at a time, with every signal at 0.</summary>
    public double[] Point(double t, double[] varied)
    {
        var point = new double[1 + signals.Count + varied.Length];
        point[0] = t;
        varied.CopyTo(point, 1 + signals.Count);
        return point;
    }

    /// <summary>The point on the reference as it is written, with its exact derivatives.</summary>
    public double[] OnReference(double t, double[] varied)
    {
        double[] point = Point(t, varied);
        reference.Evaluate(point).CopyTo(point, 1);
        return point;
    }

    /// <summary>The point that the controller tracks: the reference, after its filter if it has one.</summary>
    public double[] Tracked(double t, double[] varied, double? smoothing)
    {
        if (smoothing is not { } rate)
            return OnReference(t, varied);

        double[] point = Point(t, varied);
        double[] ValuesAt(double time)
        {
            point[0] = time;
            return values.Evaluate(point);
        }
        double[][] derivatives = SmoothedSignal.At(t, rate, ValuesAt);
        point[0] = t;
        for (int order = 0; order <= form.Order; order++)
            derivatives[order].CopyTo(point, Place(0, order));
        return point;
    }

    /// <summary>The value of each of <see cref="Entries"/> at a point.</summary>
    public double[] Regressor(double[] point) => regressor.Evaluate(point);

    /// <summary>Prepares other expressions to be evaluated at a point.</summary>
    public ExpressionTape Tape(IReadOnlyList<Expr> expressions) => new(expressions, PlaceOf);

    // Where B is unknown the regressor holds u, which is taken as B⁺(M·a + h) at the starting estimate.
    private Expr[][] WithFeedforwardInput(TrackingModel model)
    {
        Expr[] inertial = SymbolicMatrix.Times(form.Mass, [.. form.Derivatives(form.Order)]);
        Expr[] inputs = SymbolicMatrix.Times(
            form.InputInverse,
            [.. inertial.Zip(form.Bias, (force, bias) => force + bias)]
        );
        Dictionary<Symbol, Expr> feedforward = form.Model.InputSymbols.Zip(inputs).ToDictionary();
        return model.Gain.IsKnown
            ? model.Equations.Rows
            : SymbolicMatrix.Map(model.Equations.Rows, entry => entry.Substitute(feedforward.GetValueOrDefault));
    }

    private int PlaceOf(Symbol symbol) =>
        symbol.Kind switch
        {
            SymbolKind.Time => 0,
            SymbolKind.Signal => 1 + signals.IndexOf(symbol),
            SymbolKind.Setting => 1 + signals.Count + varied.IndexOf(symbol.Name),
            _ => 1 + signals.Count + varied.Count + form.Model.IndexOf(symbol),
        };
}

/// <summary>A place in the regressor: the row of a state, and the column of a parameter.</summary>
internal sealed record RegressorEntry(int Row, int Column);
