using Trimtab.Kernels;
using Trimtab.Signals;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Estimation;

/// <summary>
/// From samples to a regression, in two causal stages. A Bessel filter gives every signal and its derivatives with one
/// delay. Then W and y are formed, and both pass through one Butterworth low-pass. That one starts from zero, so
/// W·θ = y holds from its first output.
/// </summary>
internal sealed class RegressionStages
{
    private readonly RegressionPlan plan;
    private readonly SampleClock clock;
    private readonly RunTimeCutoffs? cutoffs;

    // The terms that depend on time alone. They are filtered like signals, so that they get the same delay.
    private readonly Expr[] timeTerms = [];

    // The two stages. Each is null where the plan needs none.
    private readonly Differentiator? differentiator;
    private readonly StateVariableFilter? smoother;

    /// <param name="plan">What to form.</param>
    /// <param name="clock">The samples' clock.</param>
    /// <param name="cutoffs">Cutoffs to use instead of the plan's.</param>
    public RegressionStages(RegressionPlan plan, SampleClock clock, RunTimeCutoffs? cutoffs = null)
    {
        this.plan = plan;
        this.clock = clock;
        this.cutoffs = cutoffs;
        Signals = Port("signals", plan.Channels.Count);
        Rows = Scratch("regression", plan.Rows.Length, plan.Rows[0].Length);
        if (!plan.IsStatic)
        {
            timeTerms = LargestTimeTerms([.. plan.Rows.SelectMany(row => row)]);
            IEnumerable<Intersample> measured = plan.IsHeld.Select(isHeld =>
                isHeld ? Intersample.HeldEarlier : Intersample.Linear
            );
            differentiator = new Differentiator(
                new StateOwner("differentiator"),
                [.. measured, .. timeTerms.Select(_ => Intersample.Linear)]
            );
        }
        if (plan.IsSmoothed)
        {
            Mat states = new StateOwner("regression").Matrix("low_pass", Rows.Cells.Length, LowPass.Butterworth.Order);
            smoother = new StateVariableFilter(LowPass.Butterworth, states);
        }
    }

    /// <summary>θ̂, at which the rows of a model that is not affine are taken.</summary>
    public Vec? Estimate { get; init; }

    /// <summary>The sample, in the order of the plan's channels.</summary>
    public Vec Signals { get; }

    /// <summary>[W | y], after <see cref="Commit"/> has said that it is ready.</summary>
    public Mat Rows { get; }

    private Flag IsSettled => differentiator?.IsSettled ?? true;

    /// <summary>
    /// Forms the rows for a sample without changing any state, and gives whether the model is defined there.
    /// </summary>
    public Flag Propose(Real t, Real h, Flag continues)
    {
        Real[] timeValues = new Expressions(_ => t)[timeTerms];
        differentiator?.Propose([.. Signals.Read(), .. timeValues], continues, h, DerivativeCutoff(h));

        Expressions Terms(bool dropsRounding)
        {
            var terms = new Expressions(symbol => ValueOf(symbol, t)) { DropsRounding = dropsRounding };
            foreach ((int k, Expr term) in timeTerms.Index())
                terms.Bind(term, differentiator!.Derivative(Signals.Length + k, 0));
            return terms;
        }

        // A column of W is scaled to unit size, so one of rounding error would pass for excitation.
        Expressions columns = Terms(dropsRounding: true);
        Expressions targets = Terms(dropsRounding: false);
        Real[] entries = [.. plan.Rows.SelectMany(row => columns[row[..^1]].Append(targets[row[^1]]))];
        Rows.Cells.Set(entries);

        // Rows are not used while the filter settles, so its transient may leave a function's domain.
        return InRange(timeValues) & (InRange(entries) | !IsSettled);
    }

    /// <summary>Takes the proposed sample in, and gives whether <see cref="Rows"/> is ready.</summary>
    public Flag Commit(Real h, Flag continues)
    {
        differentiator?.Commit();
        if (smoother is null)
            return true;

        Flag isReady = continues & IsSettled;
        using (If(isReady))
        {
            smoother.Step(LowPass.Butterworth.Frequency(Cutoff(h)) * h, k => Rows.Cells[k], smoother.States);
            Rows.Cells.Set(k => smoother.States[k, 0]);
        }
        If(!isReady, smoother.States.Cells.Clear);
        return isReady;
    }

    /// <summary>The value of a signal, a derivative, a parameter or the time, at the proposed sample.</summary>
    public Real ValueOf(Symbol symbol, Real t)
    {
        if (symbol.Kind == SymbolKind.Parameter)
            return Estimate![plan.Model.IndexOf(symbol)];
        if (RegressionChannels.SourceOf(plan, symbol) is not { } source)
            return t;
        return differentiator?.Derivative(source.Channel, source.Order) ?? Signals[source.Channel];
    }

    /// <summary>First-order low-passes, in rad/s, that pass about as much noise as the two stages do.</summary>
    public Real[] Poles(Real h)
    {
        Real lowPass = LowPass.Butterworth.Frequency(Cutoff(h));
        return [lowPass, lowPass, Differentiator.Pole(DerivativeCutoff(h))];
    }

    // The sub-expressions that depend on time alone and are no part of a larger such one.
    private static Expr[] LargestTimeTerms(Expr[] roots)
    {
        List<Expr> nodes = Expr.Nodes(roots);
        HashSet<Expr> timeOnly = [];
        bool HoldsNoSignal(Expr? operand) => operand is null || operand.IsConstant || timeOnly.Contains(operand);
        foreach (Expr node in nodes)
        {
            if (
                node.Symbol == Symbol.Time
                || (node.A is not null && HoldsNoSignal(node.A) && HoldsNoSignal(node.B) && HoldsNoSignal(node.C))
            )
                timeOnly.Add(node);
        }

        IEnumerable<Expr> operandsOfOthers = nodes
            .Except(timeOnly)
            .SelectMany(node => new[] { node.A, node.B, node.C })
            .OfType<Expr>();
        return [.. roots.Concat(operandsOfOthers).Where(timeOnly.Contains).Distinct()];
    }

    private Real Cutoff(Real h)
    {
        if (cutoffs is not null)
            return cutoffs.LowPass.Value;
        if (plan.Cutoff is { } given)
            return given;
        return RegressionPlan.CutoffShare / clock.NominalStep(h);
    }

    private Real DerivativeCutoff(Real h)
    {
        if (cutoffs is not null)
            return cutoffs.Derivative.Value;
        if (plan.DerivativeCutoff is { } given)
            return given;

        // A low-pass set above the default first stage carries that stage up with it.
        return Max(RegressionPlan.DerivativeCutoffShare / clock.NominalStep(h), plan.Cutoff ?? 0);
    }
}

/// <summary>
/// The two stages' cutoffs in Hz, as arguments of a kernel, so that a fit can try many with one compilation.
/// </summary>
internal sealed record RunTimeCutoffs(Var LowPass, Var Derivative);
