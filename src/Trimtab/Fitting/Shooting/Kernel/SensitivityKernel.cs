using Trimtab.Backends;
using Trimtab.Integration;
using Trimtab.Kernels;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Fitting;

/// <summary>
/// A model's Dormand–Prince step and its outputs, each with its sensitivities. Ṡ = ∂f/∂x·S + ∂f/∂θ goes through the
/// same stages as x, so S is the exact derivative of the x that is computed. It is immutable, and safe to share.
/// </summary>
internal sealed class SensitivityKernel
{
    // The last stage serves only to estimate the error, and so needs no derivatives.
    private static readonly Tableau Method = Tableau.DormandPrince;

    // Beyond this many half-widths, a ramp is within 1e-5 of its jump.
    private const double RampReach = 6;

    private readonly OutputModel model;
    private readonly Ramps ramps;
    private readonly Tangent[] rates;
    private readonly Tangent[] observed;

    // What depends on the parameters alone, and is worked out once for each θ.
    private readonly FreeParts fixedParts;
    private readonly Vec fixedValues;

    public SensitivityKernel(OutputModel model)
    {
        this.model = model;
        ramps = new Ramps(model);
        rates = Tangent.Of(ramps.Rates, model);
        IEnumerable<Expr> sources = model.Curves.OfType<Echo>().Select(echo => echo.Source);
        observed = Tangent.Of([.. model.Outputs.Select(output => output.Predicted), .. sources], model);
        Expr[] roots = [.. rates.Concat(observed).SelectMany(tangent => tangent.Derivatives.Prepend(tangent.Value))];
        fixedParts = new FreeParts(roots, symbol => symbol.Kind != SymbolKind.Parameter);

        using var recorder = new Recorder(Target.Managed);
        Ports = new KernelPorts(model);
        fixedValues = Port("fixed", fixedParts.Parts.Length);
        Prepare = new Procedure("prepare", RecordPrepare);
        Observe = new Procedure("observe", RecordObserve);
        Step = new Procedure("step", RecordStep);
        FindSlope = new Procedure("slope", RecordSlope);
        Executable = Executable.Scalar(recorder.Finish(Prepare, Observe, Step, FindSlope));
    }

    public KernelPorts Ports { get; }

    public Executable Executable { get; }

    /// <summary>Takes a new θ, and gives the delays.</summary>
    public Procedure Prepare { get; }

    /// <summary>Gives the outputs at the cubics' origin.</summary>
    public Procedure Observe { get; }

    /// <summary>Advances x, S and the elapsed time by one step.</summary>
    public Procedure Step { get; }

    /// <summary>Gives f at the cubics' origin, if the model has a delay to estimate.</summary>
    public Procedure FindSlope { get; }

    private Instant At(Real[] state, Real elapsed, Dictionary<Symbol, Real>? widths = null)
    {
        var instant = new Instant(model, Ports, state, elapsed) { Widths = widths ?? [] };
        foreach ((int k, Expr[] copies) in fixedParts.Copies.Index())
        {
            foreach (Expr copy in copies.Where(copy => copy.Symbol is null))
                instant.Values.Bind(copy, fixedValues[k]);
        }
        return instant;
    }

    private void RecordPrepare()
    {
        var instant = new Instant(model, Ports, state: [], elapsed: 0);
        HashSet<Expr> inValues = [.. Expr.Nodes(rates.Concat(observed).Select(tangent => tangent.Value))];
        _ = instant.Values[[.. fixedParts.Copies.SelectMany(copies => copies).Where(inValues.Contains)]];
        Expr[] parts = [.. fixedParts.Copies.Select(copies => copies.FirstOrDefault(inValues.Contains, copies[0]))];
        instant.RecordDerivatives(parts);
        fixedValues.Set(instant.Values[parts]);

        IEnumerable<Expr> WithGradient(Expr delay) => delay.Gradient(model.Model.ParameterSymbols).Prepend(delay);
        Ports.Delays.Set(instant.Values[[.. model.Curves.SelectMany(curve => WithGradient(curve.Delay))]]);
    }

    private void RecordSlope()
    {
        if (model.Curves.Any(curve => !curve.Delay.IsConstant))
            Ports.Slope.Set(At(Ports.State.Read(), 0).Values[model.Rates]);
    }

    private void RecordObserve()
    {
        Instant now = At(Ports.State.Read(), 0);
        Ports.Measured.Set(now.Values[[.. model.Outputs.Select(output => output.Measured)]]);
        Ports.Arguments.Set(now.Values[[.. model.Calls.SelectMany(call => call.Arguments)]]);
        Mat results = Ports.Observed.AsMatrix(observed.Length, Ports.Columns + 1);
        foreach ((int k, Tangent tangent) in observed.Index())
        {
            results[k, Ports.Columns] = now.Values[tangent.Value];
            now.RecordDerivatives(tangent.Derivatives);
            Func<Subscript, Real[], Real> derivative = now.Along(tangent);
            Fill(Ports.Columns, column => results[k, column] = derivative(column, ColumnOf(column)));
        }
    }

    private void RecordStep()
    {
        Real h = Ports.Step;
        Real elapsed = Ports.Elapsed;
        Real[] start = Ports.State.Read();
        Dictionary<Symbol, Real> widths = RampWidths(At(start, elapsed), h);

        Real[][] weights = Array.ConvertAll(Method.Rows, row => Array.ConvertAll(row, weight => weight * h));
        Expr[] f = [.. rates.Select(rate => rate.Value)];

        var stages = new Func<Subscript, Real[], Real>[weights.Length][];
        List<Real[]> slopes = [];
        Real[] end = Advance(start, weights, slopes, (stage, state) =>
        {
            Instant instant = At(state, elapsed + (Method.Nodes[stage] * h), widths);
            Real[] slope = instant.Values[f];
            instant.RecordDerivatives(rates.SelectMany(rate => rate.Derivatives));
            stages[stage] = Array.ConvertAll(rates, instant.Along);
            if (stage == 0)
                NoteStiffness(instant, h);
            return slope;
        });

        // The error is h·Σ e_s·k_s.
        slopes.Add(At(end, elapsed + h, widths).Values[f]);
        for (int i = 0; i < end.Length; i++)
        {
            Real error = h * Sum(Method.Error.Select((weight, stage) => weight * slopes[stage][i]));
            Ports.Errors[i] = Max(Ports.Errors[i], Abs(error));
        }
        Ports.State.Set(end);
        Ports.Clock[1] = elapsed + h;

        // The columns do not depend on each other, so the back end takes several at once.
        For(Ports.Stride, column =>
        {
            Real[] moved = Advance(ColumnOf(column), weights, [], (stage, s) =>
                [.. stages[stage].Select(rate => rate(column, s))]
            );
            for (int i = 0; i < moved.Length; i++)
                Ports.Sensitivity[i, column] = moved[i];
        });
    }

    // k_s = f(x + Σ h·a_sj·k_j). The last row of weights gives the result.
    private static Real[] Advance(
        Real[] start,
        Real[][] weights,
        List<Real[]> slopes,
        Func<int, Real[], Real[]> slopeAt
    )
    {
        Real[] state = start;
        foreach ((int stage, Real[] row) in weights.Index())
        {
            slopes.Add(slopeAt(stage, state));
            state = Each(start.Length, i => Sum([start[i], .. row.Select((weight, j) => weight * slopes[j][i])]));
        }
        return state;
    }

    private Real[] ColumnOf(Subscript column) => Each(model.States.Length, i => Ports.Sensitivity[i, column]);

    private Dictionary<Symbol, Real> RampWidths(Instant start, Real h)
    {
        Dictionary<Symbol, Real> widths = [];
        Var isOnRamp = Ports.Errors.Cell(model.States.Length + 1);
        foreach (Ramp ramp in ramps.All)
        {
            Real width = Max(h * start.Values[ramp.Speed], Precision.Smallest);
            widths[ramp.Width] = width;
            isOnRamp.Value = Select(Abs(start.Values[ramp.Argument]) < RampReach * width, 1, isOnRamp.Value);
        }
        return widths;
    }

    // The error of x misses a fast mode that is at rest, in which S may still grow without bound. Its λ² is about the
    // largest of |A_ij·A_ji|, whatever the states' units.
    private void NoteStiffness(Instant instant, Real h)
    {
        Var stiffness = Ports.Errors.Cell(model.States.Length);
        for (int i = 0; i < rates.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Real product = instant.Values[rates[i].ByState[j]] * instant.Values[rates[j].ByState[i]];
                if (!product.IsZero)
                    stiffness.Value = Max(Abs(product) * (h * h), stiffness.Value);
            }
        }
    }
}
