using Trimtab.Kernels;
using Trimtab.Models;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Keeps the error that a saturated actuator causes from being blamed on the parameters. For ẋ = f + Yθ + Gu that error
/// is known: ė_Δ = −K·e_Δ + G(u − u_asked). The law is given e − e_Δ, whose dynamics are the unsaturated ones, so it
/// goes on learning with its proof intact. With a mass matrix e_Δ is unknown, so the drive fades out instead.
/// </summary>
internal sealed class AntiWindup
{
    private readonly Func<Real[], Real[]> feedback;
    private readonly Var greatestFeedback;

    // e_Δ, or null where it is unknown or always zero.
    private readonly Evolving? saturationError;
    private readonly bool fadesDrive;

    /// <param name="form">The plant.</param>
    /// <param name="plan">The controller.</param>
    /// <param name="feedback">x ↦ K·x.</param>
    /// <param name="greatestFeedback">λmax(K).</param>
    public AntiWindup(PlantForm form, PlanReader<ControlPlan> plan, Func<Real[], Real[]> feedback, Var greatestFeedback)
    {
        this.feedback = feedback;
        this.greatestFeedback = greatestFeedback;

        // In a sampled loop the caller may apply less than was asked, whatever the limits.
        bool isContinuous = plan.Structure(control => control.Law.Usage.IsContinuous);
        bool maySaturate = !isContinuous || plan.Structure(control => control.Limits.Any);
        fadesDrive = maySaturate && !form.IsExplicit;
        if (maySaturate && form.IsExplicit)
            saturationError = new StateOwner("anti_windup").Evolving("error", form.StateCount, isContinuous);
    }

    public void Advance(Real h, Real[][] inputMatrix, Actuation input)
    {
        if (saturationError is null)
            return;

        // ė_Δ = G(u − u_asked) − K·e_Δ, slowed where h·K > 1 so that the explicit step cannot overshoot
        Real[] forcing = Times(inputMatrix, input.Shortfall());
        Real[] decay = feedback(saturationError.Values.Read());
        Real share = 1 / Max(h * greatestFeedback.Value, 1);
        saturationError.Advance(h, Each(forcing.Length, i => share * (forcing[i] - decay[i])));
        saturationError.DropSubnormals();
    }

    public void Clear() => saturationError?.Values.Clear();

    /// <summary>e − e_Δ: the error that the parameters are to blame for.</summary>
    public Real[] WithoutSaturationError(Real[] error) =>
        saturationError is null ? error : Each(error.Length, i => error[i] - saturationError[i]);

    /// <summary>The factor on the drive, which is below 1 only where e_Δ is unknown.</summary>
    public Real DriveWeight(Actuation input) => fadesDrive ? input.UnsaturatedShare() : 1;
}
