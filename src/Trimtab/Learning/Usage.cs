using Trimtab.Models;

namespace Trimtab.Learning;

/// <summary>How a law is run.</summary>
/// <param name="InLoop">In a controller, and not an estimator.</param>
/// <param name="IsContinuous">In continuous time.</param>
/// <param name="Equations">The number of rows in the regression, or 0 for a controller with no model.</param>
/// <param name="IsStatic">Whether the model has no derivative.</param>
internal sealed record Usage(bool InLoop, bool IsContinuous, int Equations, bool IsStatic = false)
{
    /// <summary>Why the rows are only the model's tangent at the estimate. Null if they are exact.</summary>
    public NotAffine? Obstacle { get; init; }

    /// <summary>For a robot, the most directions that any motion can excite. Otherwise null.</summary>
    public int? BaseParameters { get; init; }

    public bool IsRobot => BaseParameters is not null;
}
