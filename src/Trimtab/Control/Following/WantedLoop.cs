using System.Numerics;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// A_m in numbers, checked to be stable and within the inputs' reach, with the P of its Lyapunov function.
/// </summary>
internal sealed class WantedLoop
{
    // A state belongs to a mode if it has this share of the mode's largest entry.
    private const double ModeShare = 0.01;

    public WantedLoop(FollowingModel model, TrialSettings trial, LoopWeights weights)
    {
        A = Linearised(SymbolicMatrix.Jacobian(model.Wanted, model.Space.Vector), trial);
        if (weights.HasRegulator)
        {
            // A_m = A − B·K
            double[][] b = Linearised(model.Gain.Matrix, trial);
            Regulator = LinearSystems.Regulator(A, b, weights.States, weights.Inputs)
                ?? throw NoRegulator(model, A, b, weights);
            A = [.. A.Zip(SmallMatrix.Product(b, Regulator), Dense.Difference)];
        }

        Constant = Array.ConvertAll(model.Forcing, rate => weights.HasRegulator ? ConstantIn(rate, trial) : 0);
        Poles = LinearSystems.Poles(A);
        if (LinearSystems.Unstable(Poles) is [_, ..] unstable)
        {
            throw new TrimtabException(
                $"The wanted loop is unstable: it has poles at {Describe(unstable)}, "
                    + "and each needs a negative real part. "
                    + "Correct the signs in controller.follow, or give it more damping. "
                    + "An equation that is left out is the model's, with no input."
                    + SpellingHint(model.Signals.Outside),
                "controller.follow"
            );
        }

        MatchingCondition.Check(model, trial, A);
        P = LinearSystems.SolveLyapunov(A, weights.Errors);
        InverseP = SmallMatrix.InverseOfDefinite(P);
        LargestWeight = Dense.EigenvalueRange(P).Greatest;
        LeastErrorWeight = Dense.EigenvalueRange(weights.Errors).Least;

        // V̇ has −½eᵀQe = −(Pe)ᵀ·½P⁻¹QP⁻¹·(Pe), and the least eigenvalue of that matrix is 1/(2·λmax(PQ⁻¹P)).
        double[][] inverse = SmallMatrix.Product(
            P,
            SmallMatrix.Product(SmallMatrix.InverseOfDefinite(weights.Errors), P)
        );
        LeastFeedback = 0.5 / SmallMatrix.SpectralRadius(inverse);
    }

    /// <summary>A_m.</summary>
    public double[][] A { get; }

    /// <summary>K of the baseline u = −K·x, or null without LQR.</summary>
    public double[][]? Regulator { get; }

    /// <summary>Under LQR, the terms of f(0, 0, θ₀) that hold no time and no signal. Otherwise zeros.</summary>
    public double[] Constant { get; }

    public Complex[] Poles { get; }

    public double[][] P { get; }

    public double[][] InverseP { get; }

    /// <summary>λmax(P).</summary>
    public double LargestWeight { get; }

    /// <summary>λmin(Q).</summary>
    public double LeastErrorWeight { get; }

    /// <inheritdoc cref="IControlLawPlan.LeastFeedback"/>
    public double LeastFeedback { get; }

    /// <summary>Poles for people to read, with each conjugate pair once.</summary>
    public static string Describe(IEnumerable<Complex> poles)
    {
        static string Text(Complex pole)
        {
            double Rounded(double part) => Math.Abs(part) < 1e-6 * pole.Magnitude ? 0 : Spelling.Round(part, 4);
            string real = Spelling.Number(Rounded(pole.Real) + 0);
            return Rounded(pole.Imaginary) == 0
                ? real
                : $"{real} ± {Spelling.Number(Math.Abs(Rounded(pole.Imaginary)))}i";
        }

        return Spelling.List(poles.Where(pole => pole.Imaginary >= -1e-6 * pole.Magnitude).Select(Text));
    }

    private static double ConstantIn(Expr forcing, TrialSettings trial) =>
        forcing
            .Substitute(symbol => symbol.Kind == SymbolKind.Signal ? Expr.Zero : null)
            .Summands()
            .Where(term => !Expr.Symbols(term).Contains(Symbol.Time))
            .Sum(trial.AtOrigin);

    // A misspelt state is taken for a command, and its feedback is then missing.
    private static string SpellingHint(Symbol[] outside) =>
        outside.Length == 0
            ? ""
            : " Check the spelling of what is read as a signal from outside, and not as a state: "
                + $"{Spelling.List(outside.Select(signal => signal.ToString()))}.";

    private static double[][] Linearised(Expr[][] slopes, TrialSettings trial)
    {
        double[][] values = Array.ConvertAll(slopes, row => Array.ConvertAll(row, trial.AtOrigin));
        int undefined = Array.FindIndex(Dense.Flatten(values), value => !double.IsFinite(value));
        if (undefined < 0)
            return values;
        throw new TrimtabException(
            "The model cannot be linearised at the origin, "
                + $"where {Spelling.Quote(slopes.SelectMany(row => row).ElementAt(undefined).ToString())} "
                + "is not finite. Write that state's equation in controller.follow, "
                + "or measure the states from an operating point.",
            "model.equations"
        );
    }

    // With weight on every state, LQR fails only where the inputs cannot stabilise the plant.
    private static TrimtabException NoRegulator(FollowingModel model, double[][] a, double[][] b, LoopWeights weights)
    {
        double[][] identity = Dense.Diagonal(Dense.Vector(a.Length, _ => 1));
        if (LinearSystems.Regulator(a, b, identity, weights.Inputs) is not null)
        {
            IEnumerable<string> unweighted = model
                .StateNames.Where((_, i) => weights.States[i][i] == 0)
                .DefaultIfEmpty("each state");
            return new TrimtabException(
                "LQR cannot stabilise the model with these weights: "
                    + "a motion that neither grows nor decays, as an integrator's, "
                    + $"costs nothing. Give controller.lqr.states a weight above 0 for {Spelling.List(unweighted)}.",
                "controller.lqr.states"
            );
        }

        (Complex pole, double[] mode) = LinearSystems.LeastControllable(a, b);
        IEnumerable<string> states = model.StateNames.Where((_, i) => mode[i] > ModeShare * mode.Max());
        return new TrimtabException(
            "LQR cannot stabilise the model, linearised at the origin and the starting estimate: "
                + "the inputs do not reach its pole at "
                + $"{Describe([new Complex(pole.Real, Math.Abs(pole.Imaginary))])}, "
                + $"in {Spelling.List(states)}. Add an input that acts there, "
                + "or start the parameters that carry the inputs' effect away from 0.",
            "controller.lqr"
        );
    }
}
