namespace Trimtab;

/// <summary>
/// <c>controller.lqr</c>: the weights of a linear-quadratic regulator, whose closed loop is the one to follow.
/// </summary>
public sealed record LqrSettings
{
    /// <summary>The weight on the states and their rates. It may be semidefinite. Default: 1.</summary>
    public Gain? States { get; init; }

    /// <summary>The weight on the inputs. Default: 1.</summary>
    public Gain? Inputs { get; init; }
}
