using System.Globalization;
using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Persistence;

/// <summary>
/// What a saved state's numbers mean, and so what must agree for it to be restored. Feedback gains, limits and the
/// reference may differ.
/// </summary>
/// <param name="model">The equations.</param>
/// <param name="law">The update law.</param>
/// <param name="controlLaw">What a control law adds to the equations.</param>
internal sealed class StateIdentity(Model model, LawPlan law, IEnumerable<string>? controlLaw = null)
{
    // A saved estimate is this close to its constraints and its z unless the file was edited.
    private const double EditTolerance = 1e-9;

    public IReadOnlyList<string> Parameters => model.Parameters;

    /// <summary>Facts that must be the same to the letter, apart from white space.</summary>
    public OrderedDictionary<string, string[]> Facts =>
        new()
        {
            ["runner"] = [law.Usage.InLoop ? "controller" : "estimator"],
            ["equations"] = [.. model.Identity.Concat(controlLaw ?? []).Select(WithoutWhiteSpace)],
            ["inputs"] = law.Usage.InLoop ? [.. model.Inputs] : [],
            ["weights"] = [.. model.Weights.Select(weight => weight.ToString(CultureInfo.InvariantCulture))],
            ["parameters"] = [.. model.Parameters],
            ["constraints"] =
            [
                .. law.Space.Constraints.Constraints.Select(constraint => WithoutWhiteSpace(constraint.Text)),
            ],
            ["law"] = [law.Definition.Name, Keyword.Of(law.UsesBarrier ? Enforcement.Barrier : Enforcement.Projection)],
        };

    /// <summary>The coordinates in which the state is written, which must be the same to rounding.</summary>
    public OrderedDictionary<string, double[]> Frame =>
        new()
        {
            ["starting_estimate"] = law.Space.Origin,
            ["basis"] = Dense.Flatten(law.Space.Directions),
            ["covariance_scale"] = law.Definition.StateDependsOnGain ? law.Space.Gains : [],
        };

    public static StateIdentity Of(ControlPlan plan) =>
        new(plan.Loop.Model.AsWritten, plan.Law, plan.Loop.ControlLaw.Identity);

    /// <summary>Whether an estimate keeps the constraints, and is θ₀ + Fz.</summary>
    public bool IsConsistent(double[] z, double[] estimate)
    {
        ReducedSpace space = law.Space;
        double[] moved = Dense.Combine(space.Directions, z, estimate.Length);
        double[] mismatch = Dense.Vector(estimate.Length, j => space.Origin[j] + moved[j] - estimate[j]);
        double size = Dense.Norm(z) + Dense.Norm(space.Origin);
        return space.Constraints.Violation(estimate) <= EditTolerance
            && Dense.LargestMagnitude(mismatch) <= EditTolerance * size;
    }

    private static string WithoutWhiteSpace(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)));
}
