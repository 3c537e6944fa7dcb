using Trimtab.Numerics;
using Trimtab.Robots;

namespace Trimtab.Control;

/// <summary>
/// The pose in which a robot's feedback is fastest. Where two axes line up, the links between them can turn alone, and
/// a gain that suits the whole arm is then far too high.
/// </summary>
internal static class LightestPose
{
    private const int Poses = 48;
    private const double Seconds = 60;

    /// <summary>
    /// Of a state and others along the reference, or without one over the joints' range, that with the greatest
    /// ρ(M⁻¹K).
    /// </summary>
    public static double[] Find(ControlPlan control, Robot robot, double[] state, double[] parameters)
    {
        var random = new RandomStream(seed: 23);
        double[] Draw(int k)
        {
            if (control.HasFixedReference)
                return control.ReferenceModel.OnReference(
                    (k + random.Uniform()) * Seconds / Poses,
                    control.PointValues
                )[1..];
            return [.. robot.Bodies.Select(robot.RangeOf).Select(range => random.Uniform(range.Low, range.High))];
        }

        double Load(double[] pose)
        {
            double[][] mass = control.StartingMass(pose, parameters);
            if (!Dense.IsFinite(mass) || !SmallMatrix.Exceeds(mass, 0))
                return 0;
            double[][] feedback = ((TrackingPlan)control.ControlLaw).Feedback;
            return SmallMatrix.SpectralRadius(SmallMatrix.Product(SmallMatrix.InverseOfDefinite(mass), feedback));
        }

        return Enumerable.Range(0, Poses).Select(Draw).Prepend(state).MaxBy(Load)!;
    }
}
