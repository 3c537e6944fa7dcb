using Trimtab.Messages;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>
/// Judges a sampled loop's K and Λ. A mass M under u = −(K + M̂Λ)·ė − KΛ·e, held for h, has the characteristic
/// polynomial z² − (2 − d − p/2)·z + (1 − d + p/2), where d = h(K + M̂Λ)/M and p = h²KΛ/M. By Jury's test it is stable
/// exactly if d &lt; 2 and p/d &lt; 2. The larger of the two is the load. At first order Λ = 0.
/// </summary>
internal sealed class FeedbackAdvice
{
    private const double RingingLoad = 1;
    private const double UnstableLoad = 2;

    // Advice aims here, which is clear of ringing.
    private const double AdvisedLoad = 0.8;

    // A filtered rate rings for long above this share of its own limit.
    private const double RingingShareIfFiltered = 0.7;

    // The load at which the loop is unstable if its rates are filtered, and otherwise null.
    private readonly double? filteredLimit;

    // The two parts of the load: h·K/M, and h·M̂Λ/M.
    private readonly double gainLoad;
    private readonly double lambdaLoad;

    /// <param name="control">The controller.</param>
    /// <param name="state">Where to take M, unless a robot has a lighter pose.</param>
    /// <param name="parameters">The parameters to take it with: the true ones, or else the starting estimate.</param>
    public FeedbackAdvice(ControlPlan control, double[] state, double[] parameters)
    {
        int n = control.Form.StateCount;
        if (control.Loop.Model.Unknowns.Robot is { } robot && control.SampleTime is not null)
            state = LightestPose.Find(control, robot, state, parameters);
        double[][] given = control.StartingMass(state, parameters);
        double[][] mass = Dense.Matrix(n, n, (a, b) => 0.5 * (given[a][b] + given[b][a]));
        if (SmallMatrix.Exceeds(mass, 0))
            InverseMass = SmallMatrix.InverseOfDefinite(mass);
        if (control.SampleTime is not { } h || control.ControlLaw is not TrackingPlan gains)
            return;

        if (InverseMass is null)
        {
            // K cannot be judged. But whatever the mass is, d > hΛ once it has been learned.
            Load = gains.Lambda.Length == 0 ? 0 : h * SmallMatrix.SpectralRadius(gains.Lambda);
            SettledLoad = Load;
            lambdaLoad = Load;
            return;
        }

        gainLoad = h * SmallMatrix.SpectralRadius(SmallMatrix.Product(InverseMass, gains.Feedback));
        if (control.Form.Order == 1)
        {
            Load = gainLoad;
            SettledLoad = gainLoad;
            return;
        }

        if (control.FiltersRates)
            filteredLimit = RateFilter.UnstableLoad(
                control.RateCutoff is { } cutoff ? cutoff * h : RateFilter.CutoffShare
            );

        // M̂ goes from the starting estimate to M, and the loop must be stable with both.
        double startingLoad = SecondOrderLoad(h, gains, control.StartingMass(state, control.Law.Space.Origin));
        SettledLoad = control.Law.Kind == LawKind.Fixed ? startingLoad : SecondOrderLoad(h, gains, mass);
        Load = Math.Max(startingLoad, SettledLoad);

        // K and Λ may be too high in different states, so that their parts add up to more than the load.
        double learnedPart = control.Law.Kind == LawKind.Fixed ? 0 : h * SmallMatrix.SpectralRadius(gains.Lambda);
        lambdaLoad = Math.Max(Load - gainLoad, learnedPart);
    }

    /// <summary>M⁻¹, or null if M is not positive definite.</summary>
    public double[][]? InverseMass { get; }

    /// <summary>Whether the feedback alone makes the sampled loop unstable.</summary>
    public bool IsUnstable => Load >= (filteredLimit ?? UnstableLoad);

    /// <summary>The load that adaptation adds to. Feedback that is unstable is taken to have been lowered.</summary>
    public double LoadUnderAdaptation => IsUnstable ? AdvisedLoad : SettledLoad;

    // The greatest load in a run, and the load once the mass has been learned. Both are 0 in continuous time.
    private double Load { get; }

    private double SettledLoad { get; }

    /// <summary>A divisor rounded up to two digits, so that following it is always enough.</summary>
    public static string Divisor(double least)
    {
        if (!double.IsFinite(least))
            return Spelling.Number(least);
        double unit = Math.Pow(10, Math.Floor(Math.Log10(least)) - 1);
        return Spelling.Number(Math.Ceiling(Spelling.Round(least / unit, 6)) * unit);
    }

    public IEnumerable<string> Warnings()
    {
        if (filteredLimit is { } limit && Load >= RingingShareIfFiltered * limit)
        {
            yield return "controller.gain is too high for filtered rates, which lag: each step corrects "
                + $"{Spelling.Number(Spelling.Round(Load, 3))} times the error, and the loop is unstable above "
                + $"{Spelling.Number(Spelling.Round(limit, 2))}. Divide controller.gain and controller.lambda by "
                + $"{Divisor(Load / limit * UnstableLoad / AdvisedLoad)} or more, or measure the rates.";
            yield break;
        }

        if (!(Load >= RingingLoad))
            yield break;

        // The larger part of the load is lowered alone, if the other leaves room for it.
        double largerPart = Math.Max(gainLoad, lambdaLoad);
        double smallerPart = Math.Min(gainLoad, lambdaLoad);
        string all = Divisor(Load / AdvisedLoad);
        string subject = "controller.gain and controller.lambda are";
        string remedy = $"Divide controller.gain and controller.lambda by {all}";
        if (smallerPart <= AdvisedLoad / 2)
        {
            string key = lambdaLoad > gainLoad ? "controller.lambda" : "controller.gain";
            subject = $"{key} is";
            remedy = $"Divide {key} by {Divisor(largerPart / (AdvisedLoad - smallerPart))}";
        }
        string aside = SettledLoad < RingingLoad ? " A starting mass nearer the true one would also do." : "";
        yield return $"{subject} too high for the sample time: "
            + $"each step corrects {Spelling.Number(Spelling.Round(Load, 3))} times the error, "
            + "and the loop rings above 1 and is unstable above 2. "
            + $"{remedy} or more, or controller.sample_time by {all}.{aside}";
    }

    private double SecondOrderLoad(double h, TrackingPlan gains, double[][] estimatedMass)
    {
        // d = h·ρ(M⁻¹(K + M̂Λ))
        int n = estimatedMass.Length;
        double[][] feedforward = SmallMatrix.Product(estimatedMass, gains.Lambda);
        double[][] damping = Dense.Matrix(n, n, (a, b) => gains.Feedback[a][b] + feedforward[a][b]);
        double load = h * SmallMatrix.SpectralRadius(SmallMatrix.Product(InverseMass!, damping));

        // p/d = hKΛ/(K + M̂Λ), state by state. A negative M̂ has a warning of its own.
        for (int i = 0; i < n; i++)
        {
            double stiffness = gains.Feedback[i][i] * gains.Lambda[i][i];
            load = Math.Max(load, h * stiffness / Math.Max(damping[i][i], gains.Feedback[i][i]));
        }
        return load;
    }
}
