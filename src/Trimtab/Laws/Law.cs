using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Learning;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// An update law for the reduced estimate z. Its methods record code, and one recording serves continuous and sampled
/// time, and every back end.
/// </summary>
internal abstract class Law
{
    // Null for a law with a history stack, which measures its own excitation, and for one that measures none.
    private readonly ExcitationMonitor? monitor;

    protected Law(LawContext context)
    {
        Context = context;
        Z = context.Evolving("z", context.Space.Dimension);
        if (!context.Definition.UsesHistory && context.MeasuresExcitation)
            monitor = new ExcitationMonitor(new StateOwner("excitation"), context.Space);
    }

    /// <summary>The estimate in reduced coordinates. It starts at 0.</summary>
    public Evolving Z { get; }

    public Coordinates Space => Context.Space;

    /// <inheritdoc cref="LawContext.State"/>
    public StateOwner State => Context.State;

    /// <summary>The stored data, if the law's definition says that it uses any.</summary>
    public virtual HistoryStack? Stack => null;

    public IExcitation Excitation => Stack ?? monitor ?? (IExcitation)new NoExcitation();

    /// <inheritdoc cref="LawContext.Recent"/>
    public RecentData? Recent => Context.Recent;

    /// <inheritdoc cref="LawDefinition.NeedsEquations"/>
    public bool NeedsEquations => Context.Definition.NeedsEquations;

    /// <inheritdoc cref="LawContext.Gains"/>
    public Vec Gains => Context.Gains;

    protected LawContext Context { get; }

    /// <summary>Declares a plan's law in the kernel being recorded.</summary>
    /// <inheritdoc cref="LawContext(PlanReader{LawPlan}, bool, bool)" path="/param"/>
    public static Law Create(PlanReader<LawPlan> plan, bool spaceVaries = false, bool measuresNoise = false)
    {
        var context = new LawContext(plan, spaceVaries, measuresNoise);
        return context.Definition.Create(context);
    }

    /// <summary>
    /// All that a sampled step does. In continuous time, the loop calls the three parts at different moments.
    /// </summary>
    public void Step(Evidence evidence)
    {
        if (Context.DataGain is { } gain)
            SetGainsFromData(gain, evidence);
        Adapt(evidence);
        StoreData(evidence, evidence.Step);
        MonitorExcitation(evidence, evidence.Step);
    }

    /// <summary>
    /// The law's differential equation. It must advance each of the law's <see cref="Evolving"/> states.
    /// </summary>
    public abstract void Adapt(Evidence evidence);

    /// <summary>The law's discrete events, after some time has passed.</summary>
    public virtual void StoreData(Evidence evidence, Real elapsed) { }

    /// <summary>Updates the measure of excitation, after some time has passed.</summary>
    public void MonitorExcitation(Evidence evidence, Real elapsed) =>
        monitor?.Update(elapsed, () => RegressorOf(evidence));

    /// <summary>Sets the states that do not start at zero.</summary>
    public virtual void Start() => Interrupt(0);

    /// <summary>Notes a break in the data: a gap, a new run, or frozen learning.</summary>
    public virtual void Interrupt(Real elapsed) { }

    /// <summary>In continuous time, undoes what the integrator's error did to the inequalities.</summary>
    public abstract void RestoreFeasibility();

    /// <summary>In continuous time, called at the end of each integration step.</summary>
    public abstract void EndIntegrationStep();

    /// <summary>The law's part of the Lyapunov function V, given the true z.</summary>
    public abstract Real Lyapunov(Vec truth);

    /// <summary>
    /// Whether the data determine every free parameter, above their noise, and this estimate agrees with them.
    /// </summary>
    public virtual Flag IsTrusted(Vec estimate)
    {
        // With no model there is nothing for an estimate to agree with.
        if (Context.Usage.Equations == 0)
            return false;
        if (Recent is not { } recent)
            return Excitation.IsExcited();

        Var isTrusted = Let(0);
        using (If(Excitation.IsExcited()))
        {
            var trust = new EstimateTrust(Space, Z.Values, estimate, recent);
            isTrusted.IsSet = Stack is null ? trust.ByRecentData() : trust.ByStack(Stack);
        }
        return isTrusted.IsSet;
    }

    /// <summary>In how many directions the data behind <see cref="Excitation"/> determine the estimate.</summary>
    public virtual Real CountExcitedDirections() => Excitation.Rank();

    /// <summary>Tells <see cref="Recent"/> the rows of a step, before any are silenced.</summary>
    /// <param name="h">The step.</param>
    /// <param name="rows">[W | y].</param>
    /// <param name="isSilenced">For each row, whether it holds only noise.</param>
    /// <param name="noiseRows">As for <see cref="RecentData.Update"/>.</param>
    public void NoteRecent(Real h, Mat rows, Flag[] isSilenced, Func<Real[], Mat> noiseRows)
    {
        // A stack keeps what it knows through a rest, so what the last motion said of it must be kept too.
        Flag waits = Stack is null ? false : isSilenced.Aggregate((a, b) => a & b);
        If(!waits, () => Recent?.Update(h, rows, noiseRows));
    }

    /// <summary>Forgets the measures of the recent data, after those have turned out to be a runaway's.</summary>
    public void ClearMonitors()
    {
        monitor?.Clear();
        Recent?.Clear();
    }

    /// <summary>Fills <see cref="LawContext.Gains"/> for this step of an estimator whose gain is automatic.</summary>
    protected virtual void SetGainsFromData(GainFromData gain, Evidence evidence) =>
        gain.SetGradientGains(evidence.Equations, evidence.Step);

    // The rows whose excitation matters: the control law's regressor in a loop, else the regression itself.
    private Mat RegressorOf(Evidence evidence)
    {
        if (evidence.Loop is not { } loop)
            return evidence.Equations;
        Real[][] regressor = loop.Regressor();
        Mat rows = Scratch("regressor", regressor.Length, Space.Parameters + 1);
        rows.Cells.Set([.. regressor.SelectMany(row => row)]);
        return rows;
    }
}
