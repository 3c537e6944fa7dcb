using System.Numerics;
using Trimtab.Kernels;
using Trimtab.Signals;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Finds the rates of a plant's states from the states. The inputs pass through the filter too, so that both sides of
/// the plant's equation have the same delay.
/// </summary>
internal sealed class RateFilter
{
    /// <summary>The default cutoff, as a share of the sample rate.</summary>
    public const double CutoffShare = 0.1;

    private readonly SampleClock clock;
    private readonly Differentiator differentiator;

    // Where each signal that the control law reads comes from.
    private readonly SignalSource[] sources;

    // In Hz, or null to follow the sample rate.
    private readonly Var? cutoff;

    public RateFilter(PlanReader<ControlPlan> plan, SampleClock clock)
    {
        this.clock = clock;
        LoopModel loop = plan.Structure(control => control.Loop);
        Symbol[] sample = plan.Structure(control => control.Sample);
        sources = Array.ConvertAll(loop.Signals.Read, signal => SignalSource.Among(sample, signal)!);
        Intersample[] channels =
        [
            .. Enumerable.Repeat(Intersample.Linear, sample.Length),
            .. Enumerable.Repeat(Intersample.HeldLater, loop.Model.Inputs.Count),
        ];
        differentiator = new Differentiator(new StateOwner("differentiator"), channels);
        if (plan.Structure(control => control.RateCutoff is not null))
            cutoff = plan.Number("cutoff", control => control.RateCutoff!.Value);
    }

    /// <summary>
    /// The load d at which feedback on the filtered rate turns unstable. Its loop gain is
    /// (d/hs)·B(s)·(1 + s/ω₀)·e^(−sh/2), where B is the Bessel filter, and must be under 1 where its phase is −180°.
    /// </summary>
    /// <param name="cutoffShare">The cutoff over the sample rate.</param>
    public static double UnstableLoad(double cutoffShare)
    {
        // With x = ω/ω₀, this is the loop gain without d/hs. It has turned by −90° where its real part is first 0.
        LowPass bessel = LowPass.Bessel;
        double phasePerSample = 2 * Math.PI * cutoffShare / bessel.Cutoff;
        Complex Gain(double x)
        {
            var s = new Complex(0, x);
            Complex denominator = bessel.Coefficients.Reverse().Aggregate(Complex.One, (sum, c) => (sum * s) + c);
            return bessel.Coefficients[0] / denominator * (1 + s) * Complex.Exp(-s * phasePerSample / 2);
        }

        const double Resolution = 1e-3;
        double crossing = Resolution;
        while (Gain(crossing).Real > 0)
            crossing += Resolution;
        return crossing * phasePerSample / Gain(crossing).Magnitude;
    }

    /// <summary>Filters a sample without changing any state.</summary>
    public LoopSignals Propose(Real t, Real h, Flag continues, Real[] sample, Real[] applied)
    {
        differentiator.Propose([.. sample, .. applied], continues, h, Cutoff(h));
        Real Delayed(SignalSource source) => differentiator.Derivative(source.Channel, source.Order);

        // Feedback takes a position as measured, and a rate carried forward over the delay: q̇ + delay·q̈.
        Real Present(SignalSource source) =>
            source.Order == 0
                ? sample[source.Channel]
                : Delayed(source) + differentiator.Delay * Delayed(source with { Order = 2 });

        return new LoopSignals(
            ForFeedback: Array.ConvertAll(sources, Present),
            ForLearning: Array.ConvertAll(sources, Delayed),
            InputForLearning: Each(applied.Length, i => differentiator.Mean(sample.Length + i)),
            TimeForLearning: t - Widen(differentiator.Delay),
            differentiator.IsSettled
        );
    }

    /// <summary>First-order low-passes, in rad/s, that pass about as much noise as this filter.</summary>
    public Real[] Poles(Real h) => [Differentiator.Pole(Cutoff(h)), Differentiator.Pole(Cutoff(h))];

    /// <summary>Takes the proposed sample in.</summary>
    /// <param name="isInDoubt">
    /// Whether it must leave the filter before learning resumes, as one must that was frozen.
    /// </param>
    public void Commit(Flag isInDoubt)
    {
        differentiator.Commit();
        If(isInDoubt, differentiator.RestartSettling);
    }

    private Real Cutoff(Real h) => cutoff is null ? CutoffShare / clock.NominalStep(h) : cutoff.Value;
}
