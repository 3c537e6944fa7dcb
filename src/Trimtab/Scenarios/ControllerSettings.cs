namespace Trimtab;

/// <summary>Where a second-order controller gets the states' rates.</summary>
public enum RateSource
{
    /// <summary>The caller measures them.</summary>
    Measured,

    /// <summary>A filter finds them from the states.</summary>
    Filter,
}

/// <summary>The control laws that need no <see cref="ControllerSettings.Equations"/>.</summary>
public enum ControllerKind
{
    /// <summary>Tracks a reference with a plant that has an input for each state.</summary>
    Tracking,

    /// <summary>Makes a plant with any number of states and inputs follow a linear closed loop.</summary>
    ModelReference,

    /// <summary>The same, with fast adaptation behind a low-pass on the command.</summary>
    L1,
}

/// <summary>The <c>[controller]</c> section.</summary>
public sealed record ControllerSettings
{
    /// <summary>The control law, unless <see cref="Equations"/> gives one.</summary>
    public ControllerKind Kind { get; init; }

    /// <summary>K, the feedback gain, by state. The tracking controller needs it.</summary>
    public Gain? Gain { get; init; }

    /// <summary>
    /// Λ, the rate in 1/s at which a second-order model's position error decays, by state. Required for such a model.
    /// </summary>
    public Gain? Lambda { get; init; }

    /// <summary>
    /// Seconds between samples. Absent: a simulation is in continuous time. A live step always uses the times it is
    /// given.
    /// </summary>
    public double? SampleTime { get; init; }

    /// <summary>The range of each limited input. One end may be infinite.</summary>
    public OrderedDictionary<string, (double Low, double High)> Limits { get; init; } = [];

    /// <summary>Where the rates of a second-order model come from.</summary>
    public RateSource Rates { get; init; }

    /// <summary>The cutoff of the rate filter in Hz. Default: a tenth of the sample rate.</summary>
    public double? Cutoff { get; init; }

    /// <summary>
    /// The rate in 1/s of a critically damped filter on the reference, which also supplies its derivatives. Default: no
    /// filter.
    /// </summary>
    public double? Smoothing { get; init; }

    /// <summary>
    /// A written control law. Differential equations make its own states, and algebraic ones define the inputs. A
    /// parameter's name means its estimate.
    /// </summary>
    public IReadOnlyList<string> Equations { get; init; } = [];

    /// <summary>Where a written controller's own states start. Default: 0.</summary>
    public OrderedDictionary<string, double> Start { get; init; } = [];

    /// <summary>
    /// The errors' part of a written controller's Lyapunov function, from which the update law is derived.
    /// </summary>
    public Formula? Lyapunov { get; init; }

    /// <summary>Each parameter's drive, in place of <see cref="Lyapunov"/>. It needs no model.</summary>
    public OrderedDictionary<string, Formula> Adapt { get; init; } = [];

    /// <summary>
    /// The closed loop that a model-reference or an L1 controller follows, linear in the plant's own states. An
    /// equation that is left out is kept from the model.
    /// </summary>
    public IReadOnlyList<string> Follow { get; init; } = [];

    /// <summary>
    /// In place of <see cref="Follow"/>: the model at its starting estimate, linearised at the origin, under LQR.
    /// </summary>
    public LqrSettings? Lqr { get; init; }

    /// <summary>Q in the Lyapunov equation of the loop that is followed, by state and rate. Default: 1.</summary>
    public Gain? ErrorWeights { get; init; }

    /// <summary>The low-pass on an L1 controller's command, in 1/s. That controller needs it.</summary>
    public double? Bandwidth { get; init; }
}
