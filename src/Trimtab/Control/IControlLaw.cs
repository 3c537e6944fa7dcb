using Trimtab.Kernels;
using Trimtab.Laws;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// A control law in a kernel. It gives the command, and the drive from which any update law learns. The sampled and the
/// continuous loop know it only through this.
/// </summary>
internal interface IControlLaw
{
    /// <summary>Evaluates what depends on the sample alone. It changes no state.</summary>
    /// <param name="t">The time.</param>
    /// <param name="signals">The values of <see cref="LoopModel.Arguments"/>.</param>
    /// <param name="reference">For the tracking controller, the reference and its derivatives.</param>
    IControlInstant At(Real t, Real[] signals, Real[] reference);
}

/// <summary>
/// A control law at one sample or instant. Each member reads the law's own states as they are when it is called. A
/// sampled step calls them in the order in which they stand here.
/// </summary>
internal interface IControlInstant
{
    /// <summary>The values that depend on the sample alone. It is usable only if all are finite.</summary>
    IEnumerable<Real> Terms { get; }

    /// <summary>The values of <see cref="LawSignals.States"/>.</summary>
    Real[] States => [];

    /// <summary>Starts the law's own states from this sample, which does not follow on from another.</summary>
    /// <param name="beginsRun">False after a gap or a jump, when states that hold a trim should stay.</param>
    void StartStates(Flag beginsRun);

    /// <summary>Moves the law's own states over the step h that ends here, or gives their rates if h is 0.</summary>
    void AdvanceStates(Real h, Actuation input, MovingEstimate estimate);

    /// <summary>The factors of the drive Yᵀ·∂V/∂x, which the update law learns from.</summary>
    LoopError ErrorToLearnFrom(Actuation input, MovingEstimate estimate);

    /// <summary>When sampled, makes this sample the start of the next step.</summary>
    /// <param name="estimate">The estimate that the step has left.</param>
    /// <param name="hasLearned">Whether the update law took the step.</param>
    void EndStep(MovingEstimate estimate, Flag hasLearned) { }

    /// <summary>The reference of each of <see cref="LawSignals.Tracked"/>.</summary>
    /// <param name="input">The applied input.</param>
    /// <param name="estimate">The estimate.</param>
    /// <param name="lag">How far the law's own states are behind, for an output row between two samples.</param>
    Real[] Reference(Real[] input, MovingEstimate estimate, Real lag);

    /// <summary>The input that the law asks for, before any limit.</summary>
    Real[] Command(MovingEstimate estimate);

    /// <summary>
    /// The errors' part of the Lyapunov function, if the law has one. Only a simulation asks, since only it
    /// has the truth.
    /// </summary>
    ErrorEnergy Lyapunov(Real[] trueParameters, MovingEstimate estimate);
}

/// <summary>θ̂, and its rate after the constraints have acted on it.</summary>
/// <param name="Values">θ̂.</param>
/// <param name="Rates">Its rate. It is 0 for a law that does not say that it reads it.</param>
internal sealed record MovingEstimate(Real[] Values, Real[] Rates)
{
    public static MovingEstimate AtRest(Real[] values) => new(values, Each<Real>(values.Length, _ => 0));
}

/// <summary>The errors' part of the Lyapunov function, ½eᵀMe.</summary>
/// <param name="Value">Its value.</param>
/// <param name="LargestWeight">A bound on λmax(M), which limits its rate of decay.</param>
internal sealed record ErrorEnergy(Real Value, Real LargestWeight);
