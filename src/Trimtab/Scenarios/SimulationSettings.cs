namespace Trimtab;

/// <summary>The integrators.</summary>
public enum IntegrationMethod
{
    /// <summary>Dormand-Prince 5(4) with step-size control and dense output.</summary>
    Adaptive,

    /// <summary>The classical Runge-Kutta method with a fixed step. Sweeps run it on SIMD lanes.</summary>
    Rk4,
}

/// <summary>The <c>[simulation]</c> section.</summary>
public sealed record SimulationSettings
{
    /// <summary>Seconds to simulate. Required.</summary>
    public double? Duration { get; init; }

    /// <summary>The integrator.</summary>
    public IntegrationMethod Method { get; init; }

    /// <summary>RK4's step in seconds. Default: the controller's sample time.</summary>
    public double? Step { get; init; }

    /// <summary>
    /// The adaptive method's relative and absolute tolerance. Left out, it is 1e-8 for the tracking controller and 1e-9
    /// for the others.
    /// </summary>
    public double Tolerance
    {
        get => GivenTolerance ?? 1e-8;
        init => GivenTolerance = value;
    }

    /// <summary>Null if <see cref="Tolerance"/> was left out.</summary>
    internal double? GivenTolerance { get; private init; }

    /// <summary>Seconds between output rows.</summary>
    public double OutputStep { get; init; } = 0.01;

    /// <summary>The seed of the measurement noise.</summary>
    public long Seed { get; init; }
}
