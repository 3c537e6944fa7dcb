using Trimtab.Kernels;

namespace Trimtab.Integration;

/// <summary>
/// A differential equation ẏ = f(t, y) in the kernel being recorded. Its y is every continuous <see cref="Evolving"/>
/// that the kernel has declared. A plant, a closed loop or a model with its sensitivities can each be one.
/// </summary>
internal interface IDynamicSystem
{
    /// <summary>Whether <see cref="Project"/> has anything to do.</summary>
    bool NeedsProjection => false;

    /// <summary>The delayed signals that f reads, if it has any.</summary>
    DelayedSignals? Delays => null;

    /// <summary>Writes the rate of every such array.</summary>
    void Derivative(Real t);

    /// <summary>At the end of a step, puts y back on a set that the exact solution never leaves.</summary>
    void Project() { }
}
