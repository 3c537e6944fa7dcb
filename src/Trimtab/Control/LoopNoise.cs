using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Models;
using Trimtab.Signals;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Keeps a controller from learning from its sensors' noise. It tells the law's recent data how much noise they hold,
/// and silences the equations whose signals rest.
/// </summary>
internal sealed class LoopNoise
{
    private readonly LoopModel loop;
    private readonly SymbolBinder binder;
    private readonly WeightedEquations weighted;
    private readonly SignalMonitor signals;
    private readonly NoiseDeadZone deadZone;

    // Null with no model, and for a law that is never told the noise.
    private readonly RowNoise? rowNoise;

    // The monitor's channels before the inputs: the sample, and any supplied regressor.
    private readonly Symbol[] channels;

    public LoopNoise(
        PlanReader<ControlPlan> plan,
        SymbolBinder binder,
        WeightedEquations weighted,
        SignalMonitor signals
    )
    {
        loop = plan.Structure(control => control.Loop);
        channels = [.. plan.Structure(control => control.Sample), .. loop.Supplied];
        this.binder = binder;
        this.weighted = weighted;
        this.signals = signals;

        // The inputs have no noise of their own, and matter little to the size of the states'.
        Expr[] entries = [.. Equations?.Rows.SelectMany(row => row) ?? []];
        Expr[] withoutInputs = Expr.Substitute(entries, symbol =>
            loop.Model.InputSymbols.Contains(symbol) ? Expr.Zero : null
        );
        Expr[][] rows = [.. withoutInputs.Chunk(loop.Model.Parameters.Count + 1)];
        if (Equations is not null && plan.Structure(control => control.Law.MeasuresExcitation))
            rowNoise = new RowNoise(rows, SourceOf);

        Symbol[] all = [.. loop.Arguments, .. loop.Model.UsesTime ? [Symbol.Time] : Array.Empty<Symbol>()];
        int[] ChannelsOfError(int i) =>
            HasErrorForEachEquation
                ? ChannelsOf(Expr.Symbols(rows[i]), Expr.Symbols(Equations!.Rows[i]))
                : ChannelsOf(all, loop.Model.InputSymbols);

        // A filter's rates have far more noise than the positions, but it averages out at once.
        double? correlationSamples = plan.Structure(control => control.FiltersRates) ? 1 : null;
        deadZone = new NoiseDeadZone(signals, Each(loop.ControlLaw.ErrorCount, ChannelsOfError), correlationSamples);
    }

    private ModelEquations? Equations => loop.ControlLaw.Equations;

    // Each of the tracking controller's errors answers to one equation. Another law's mix, and are silenced
    // together. So are a robot's, whose drive is found whole.
    private bool HasErrorForEachEquation => loop.Tracking is { Drive: null };

    /// <summary>
    /// A monitor of what is measured, any supplied regressor, the applied inputs, and then the
    /// <see cref="LoopModel.WatchedJumps"/>.
    /// </summary>
    public static SignalMonitor CreateMonitor(PlanReader<ControlPlan> plan, Var dwellSeconds)
    {
        LoopModel loop = plan.Structure(control => control.Loop);
        ChannelRole RoleOf(Symbol signal) =>
            loop.Signals.Outside.Contains(signal) ? ChannelRole.Input : ChannelRole.State;
        int inputs = loop.Model.Inputs.Count;
        ChannelRole[] roles =
        [
            .. plan.Structure(control => control.Sample).Select(RoleOf),
            .. Enumerable.Repeat(ChannelRole.Derived, loop.Supplied.Count),
            .. Enumerable.Repeat(ChannelRole.Input, inputs),
        ];

        // Whether an input rests matters only where the plant has a term in t.
        int noisy = roles.Length - (loop.Model.UsesTime ? 0 : inputs);
        IEnumerable<ChannelRole> jumps = loop.WatchedJumps.Select(_ => ChannelRole.Input);
        return new SignalMonitor([.. roles, .. jumps], noisy, inLoop: true, dwellSeconds);
    }

    /// <summary>A draw of the noise in the plant's equation, after low-passes with the given poles.</summary>
    public Mat Draw(LoopSignals sample, Real[] estimate, Real[] poles, Real h)
    {
        // The acceleration is not known, and matters little to the size of the noise.
        Symbol[] highest = Equations!.Derivatives;
        Expressions values = binder.At(
            sample.TimeForLearning,
            [.. loop.Arguments, .. loop.Model.ParameterSymbols, .. highest],
            [.. sample.ForLearning, .. estimate, .. Each<Real>(highest.Length, _ => 0)]
        );
        return weighted.Rows(rowNoise!.Draw(symbol => values[symbol], signals.Noise, NoiseGains.Of(poles, h)));
    }

    /// <summary>Takes in the control law's error, and gives for each entry whether it holds only noise.</summary>
    public Flag[] FindSilenced(LoopError error)
    {
        Flag[] each = Each(error.Error.Length, i => deadZone.Silences(i, () => error.Error[i]));
        if (HasErrorForEachEquation)
            return each;
        Flag all = each.Aggregate((a, b) => a & b);
        return Array.ConvertAll(each, _ => all);
    }

    /// <summary>The evidence of a step without some of its errors. Their equations' rows are zeroed in place.</summary>
    public Evidence Silence(Real h, Mat? equations, LoopError error, Func<int, Flag> isSilenced)
    {
        Vec errors = Scratch("error", error.Error.Length);
        errors.Set(error.Error);
        if (!HasErrorForEachEquation)
        {
            using (If(isSilenced(0)))
            {
                equations?.Cells.Clear();
                errors.Clear();
            }

            return new Evidence(
                h,
                equations,
                error with
                {
                    Error = errors.Read(),
                    Weight = Select(isSilenced(0), 0, error.Weight),
                }
            );
        }

        for (int i = 0; i < errors.Length; i++)
        {
            using (If(isSilenced(i)))
            {
                equations!.Row(i).Clear();
                errors[i] = 0;
            }
        }

        return new Evidence(h, equations, error with { Error = errors.Read() });
    }

    private SignalSource? SourceOf(Symbol symbol) => SignalSource.Among(channels, symbol);

    private int[] ChannelsOf(IReadOnlyList<Symbol> symbols, IReadOnlyList<Symbol> actingInputs)
    {
        // Noise on a measured rate makes the position wander smoothly, so the rate alone says whether that state rests.
        SignalSource? HighestMeasured(Symbol symbol) => SourceOf(symbol.Derivative(Symbol.HighestOrder));
        IEnumerable<int> found = symbols
            .Select(HighestMeasured)
            .OfType<SignalSource>()
            .Select(source => source.Channel);

        // A term in t can excite the equation while the states are held still, and the input then shows it.
        if (symbols.Contains(Symbol.Time))
        {
            IEnumerable<int> inputs = loop
                .Model.InputSymbols.Index()
                .Where(input => actingInputs.Contains(input.Item))
                .Select(input => input.Index);
            found = found.Concat(inputs.Select(k => channels.Length + k));
        }

        return [.. found.Distinct()];
    }
}
