using Trimtab.Loops;

namespace Trimtab.Sweeps;

/// <summary>
/// Finds the level under which a sweep's measure shows only the error of the arithmetic. For the final errors, a few
/// trials are run again more finely: a value is noise if that changes it by a large share.
/// </summary>
internal sealed class NoiseFloor(Sweep sweep, IReadOnlyList<SweepTrial> trials)
{
    // Rounding alone breaks a constraint by up to about 1e-16 of its terms for each parameter.
    private const double OfConstraints = 1e-12;

    // Ten thousand times the usual tolerance. A larger value is taken as a result, and costs no further run.
    private const double LargestNoise = 1e-4;

    // Halving RK4's step removes 94% of its error, and leaves a true value nearly as it was.
    private const double NoisyChange = 0.3;

    // Each probe is a whole trial, at two or more times its cost.
    private const int MostProbes = 5;

    // The noise of the trials that were not run again may be this many times as large.
    private const double Margin = 3;

    // The finer tolerance, which must stay clear of rounding.
    private const double ToleranceFactor = 0.01;
    private const double LeastTolerance = 1e-14;

    private readonly Dictionary<int, SimulationResult?> finer = [];
    private readonly Dictionary<string, double> found = [];

    /// <summary>The level, or 0 if every value is a result.</summary>
    public double Of(Measure measure)
    {
        if (!found.TryGetValue(measure.Name, out double level))
        {
            level = measure.Name switch
            {
                "constraint_violation" => OfConstraints,
                "tracking_error" => Search(measure, run => run.TrackingError),
                "tracking_rms" => Search(measure, run => run.TrackingRms),
                "parameter_error" => Search(measure, run => run.ParameterError),
                _ => 0,
            };
            found[measure.Name] = level;
        }

        return level;
    }

    // Tries the least value, then the greatest suspect, and then bisects between them.
    private double Search(Measure measure, Func<SimulationResult, double> valueOf)
    {
        SweepTrial[] suspects =
        [
            .. trials
                .Where(trial => trial.Status == TrialStatus.Ok && measure.Of(trial) is > 0 and < LargestNoise)
                .OrderBy(measure.Of),
        ];
        bool IsNoise(SweepTrial trial) =>
            RunFiner(trial.Number) is { Failure: null } run
            && Math.Abs(valueOf(run) - measure.Of(trial)) > NoisyChange * measure.Of(trial);

        if (suspects.Length == 0 || !IsNoise(suspects[0]))
            return 0;
        int noisy = 0;
        int sound = suspects.Length;
        for (int probe = 1; probe < MostProbes && sound - noisy > 1; probe++)
        {
            int next = probe == 1 ? sound - 1 : (noisy + sound) / 2;
            if (IsNoise(suspects[next]))
                noisy = next;
            else
                sound = next;
        }

        return Margin * measure.Of(suspects[noisy]);
    }

    // Null if the finer settings are refused, as too many steps are.
    private SimulationResult? RunFiner(int number)
    {
        if (finer.TryGetValue(number, out SimulationResult? known))
            return known;
        try
        {
            Scenario trial = sweep.Trial(number);
            SimulationSettings settings = SimulationPlan.From(trial).Timing.Step is { } step
                ? trial.Simulation with
                {
                    Step = step / 2,
                }
                : trial.Simulation with
                {
                    Tolerance = Math.Max(LeastTolerance, ToleranceFactor * trial.Simulation.Tolerance),
                };
            return finer[number] = Simulator.From(trial with { Simulation = settings }).Run();
        }
        catch (TrimtabException)
        {
            return finer[number] = null;
        }
    }
}
