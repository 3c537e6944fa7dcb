using Trimtab.Keys;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>The weights of a model-reference or an L1 controller, checked.</summary>
/// <param name="Errors">Q in A_mᵀP + P·A_m = −Q.</param>
/// <param name="States">LQR's weight on the states. It is empty without LQR.</param>
/// <param name="Inputs">LQR's weight on the inputs.</param>
internal sealed record LoopWeights(double[][] Errors, double[][] States, double[][] Inputs)
{
    public bool HasRegulator => States.Length > 0;

    public IEnumerable<double> Numbers => new[] { Errors, States, Inputs }.SelectMany(Dense.Flatten);

    public static LoopWeights Read(ControllerSettings settings, FollowingModel model)
    {
        string[] states = model.StateNames;
        double[][] errors = GainMatrix.Resolve(
            settings.ErrorWeights ?? 1,
            states,
            "controller.error_weights",
            GainRows.StatesAndRates
        );
        if (settings.Lqr is not { } lqr)
            return new LoopWeights(errors, [], []);
        return new LoopWeights(
            errors,
            GainMatrix.Resolve(
                lqr.States ?? 1,
                states,
                "controller.lqr.states",
                GainRows.StatesAndRates,
                Allowed.NotNegative
            ),
            GainMatrix.Resolve(lqr.Inputs ?? 1, model.Model.Inputs, "controller.lqr.inputs", GainRows.Inputs)
        );
    }
}
