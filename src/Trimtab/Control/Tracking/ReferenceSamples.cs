using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>The regressor under perfect tracking, at times spread over a run.</summary>
/// <param name="control">The controller, which must have a reference.</param>
/// <param name="duration">The length of the run.</param>
/// <param name="jump">The reference's first jump, if it has one.</param>
internal sealed class ReferenceSamples(ControlPlan control, double duration, ReferenceJump? jump)
{
    /// <summary>Enough samples for a mean, or to show that every direction is excited.</summary>
    public const int Few = 128;

    /// <summary>Enough to find a peak, or to say that some direction is not excited.</summary>
    public const int Many = 2000;

    // A large model is sampled less often, so that going through the samples takes about a second.
    private const double MostMultiplications = 1e9;

    // A row larger than this comes from a singularity, and its square would overflow the sums.
    private const double LargestEntry = 1e100;

    // A fast filter's answer to a jump could fall between the samples, so it is sampled after so many time constants.
    private static readonly double[] DelaysAfterJump = [0.25, 1, 2];

    public double Duration => duration;

    /// <summary>Whether the reference jumps, so that its exact derivatives say nothing of the filtered one.</summary>
    public bool HasJump => jump is not null;

    /// <summary>The regressor W at about so many times. A row that is not finite is given as zeros.</summary>
    /// <param name="count">How many.</param>
    /// <param name="smoothing">The rate of the filter to pass the reference through, if any.</param>
    public IEnumerable<double[][]> Regressors(int count, double? smoothing)
    {
        ReferenceModel model = control.ReferenceModel;
        double[][] At(double t) => Rows(model, model.Tracked(t, control.PointValues, smoothing));
        double cost = (double)control.Loop.Model.Parameters.Count * Math.Max(1, model.Entries.Length);
        int samples = (int)Math.Min(count, MostMultiplications / cost);

        // The times are jittered, so that they cannot fall in step with a periodic reference.
        var jitter = new RandomStream(seed: 3);
        for (int k = 0; k < samples; k++)
            yield return At((k + jitter.Uniform()) * duration / samples);
        if (jump is null || smoothing is not { } rate)
            yield break;
        foreach (double delay in DelaysAfterJump)
            yield return At(jump.Time + (delay / rate));
    }

    private double[][] Rows(ReferenceModel model, double[] point)
    {
        var rows = new double[control.Form.StateCount][];
        for (int i = 0; i < rows.Length; i++)
            rows[i] = new double[control.Loop.Model.Parameters.Count];
        double[] values = model.Regressor(point);
        for (int e = 0; e < values.Length; e++)
            rows[model.Entries[e].Row][model.Entries[e].Column] = values[e];
        foreach (double[] row in rows)
        {
            if (!(Dense.LargestMagnitude(row) < LargestEntry))
                Array.Clear(row);
        }
        return rows;
    }
}
