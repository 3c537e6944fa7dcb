using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>
/// Where a loop is expected to go, for <see cref="GainFromReference"/>: points on its reference and off it, and how
/// fast it moves. Every time is a multiple of the loop's own, so nothing depends on the units or on a duration.
/// </summary>
internal sealed class OperatingRange
{
    // The reference is sampled evenly in log t, from a tenth of the slowest loop's time constant to a million of them.
    private const double FirstTime = 0.1;
    private const int Decades = 7;
    private const int PointsPerDecade = 48;

    // A reference that grows this much in the last decade never settles, and is cut off at the later of two times.
    private const double UnboundedGrowth = 3;
    private const double CutOffTimeConstants = 1000;
    private const double CutOffSeconds = 60;

    private const int PointsOffReference = 128;

    // The far points lie within this many times the reference's size.
    private const double FarReach = 4;

    // ω·h is at most this, which is stable even if the starting mass is far too small.
    public const double MostRatePerSample = 0.2;

    // ω·h if the starting mass is not positive.
    private const double AssumedRatePerSample = 0.05;

    // With no sample time, ω is at most and by default so many times the rate of Λ or of the reference.
    public const double MostRateRatio = 100;
    private const double AssumedRateRatio = 4;

    private readonly ControlPlan control;
    private readonly TrackingPlan gains;
    private readonly ReferenceModel model;

    // The least and the greatest value along the reference of each number in a point.
    private double[] lows = [];
    private double[] highs = [];

    public OperatingRange(ControlPlan control, TrackingPlan gains, double[] start)
    {
        this.control = control;
        this.gains = gains;
        model = control.ReferenceModel;
        int n = control.Form.StateCount;

        // ω = K/M̂, with M̂ taken where the reference begins.
        double[] first = model.OnReference(0, control.PointValues);
        double[][] mass = control.StartingMass(first[1..], start);
        double[] estimated = Dense.Vector(n, i => gains.Feedback[i][i] / mass[i][i]);
        Rates = Dense.Vector(n, i => LoopRate(i, estimated[i], referenceRate: 0));
        OnReference = SampleReference(Rates.Min());
        Rates = Dense.Vector(n, i => LoopRate(i, estimated[i], ReferenceRate(i)));
    }

    /// <summary>ω, the rate in 1/s of each state's feedback.</summary>
    public double[] Rates { get; }

    public List<double[]> OnReference { get; }

    /// <summary>Whether a state's reference is 0 throughout, and so gives it no size.</summary>
    public bool HasNoSize(int state) => Largest(state, 0) == 0;

    /// <summary>Points that a loop passes on its way to the reference: from 0 to somewhat beyond it.</summary>
    public List<double[]> Near() => Scatter(isFar: false);

    /// <summary>Points well outside those, on both sides of 0.</summary>
    public List<double[]> Far() => Scatter(isFar: true);

    private double LoopRate(int state, double estimated, double referenceRate)
    {
        bool hasMass = estimated > 0 && double.IsFinite(estimated);
        if (control.SampleTime is { } h)
            return hasMass ? Math.Min(estimated, MostRatePerSample / h) : AssumedRatePerSample / h;
        if (hasMass && !Model.HasParameter(control.Form.Mass[state][state]))
            return estimated;

        double otherRate = control.Form.Order == 2 ? gains.Lambda[state][state] : referenceRate;
        if (otherRate == 0)
            return hasMass ? estimated : control.Smoothing ?? 1;
        return hasMass ? Math.Min(estimated, MostRateRatio * otherRate) : AssumedRateRatio * otherRate;
    }

    // w for a sine of any amplitude and offset, and 0 for a set point.
    private double ReferenceRate(int state) => Amplitude(state) > 0 ? Largest(state, 1) / Amplitude(state) : 0;

    private double Amplitude(int state) => 0.5 * (highs[model.Place(state, 0)] - lows[model.Place(state, 0)]);

    private double Largest(int state, int order) =>
        Math.Max(-lows[model.Place(state, order)], highs[model.Place(state, order)]);

    private List<double[]> SampleReference(double rate)
    {
        var jitter = new RandomStream(seed: 7);
        List<double[]> points = [];
        for (int k = 0; k < Decades * PointsPerDecade; k++)
        {
            double t = FirstTime / rate * Math.Pow(10, (k + jitter.Uniform()) / PointsPerDecade);
            double[] point = model.Tracked(t, control.PointValues, control.Smoothing);
            if (double.IsFinite(Dense.LargestMagnitude(point)))
                points.Add(point);
        }

        double cutOff = Math.Max(CutOffSeconds, CutOffTimeConstants / rate);
        if (points.Count < Decades * PointsPerDecade || KeepsGrowing(points))
            points.RemoveAll(point => point[0] > cutOff);
        if (points.Count == 0)
            points.Add(model.Point(0, control.PointValues));

        lows = [.. points[0]];
        highs = [.. points[0]];
        foreach (double[] point in points)
        {
            for (int k = 0; k < point.Length; k++)
            {
                lows[k] = Math.Min(lows[k], point[k]);
                highs[k] = Math.Max(highs[k], point[k]);
            }
        }
        return points;
    }

    private bool KeepsGrowing(List<double[]> points)
    {
        int lastDecade = points.Count - PointsPerDecade;
        for (int k = model.Place(0, 0); k < model.Place(0, control.Form.Order + 1); k++)
        {
            double[] signal = Dense.Vector(points.Count, sample => points[sample][k]);
            double before = Dense.LargestMagnitude(signal.AsSpan(0, lastDecade));
            if (Dense.LargestMagnitude(signal.AsSpan(lastDecade)) > UnboundedGrowth * before)
                return true;
        }
        return false;
    }

    private List<double[]> Scatter(bool isFar)
    {
        var random = new RandomStream(seed: 11);
        List<double[]> points = [];
        for (int k = 0; k < PointsOffReference; k++)
        {
            double[] point = [.. OnReference[k * OnReference.Count / PointsOffReference]];
            for (int i = 0; i < Rates.Length; i++)
                Displace(point, i, isFar, random);
            points.Add(point);
        }
        return points;
    }

    private void Displace(double[] point, int state, bool isFar, RandomStream random)
    {
        double Between(double low, double high) => low + ((high - low) * random.Uniform());
        double size = (HasNoSize(state) ? 1 : Largest(state, 0)) * (isFar ? FarReach : 1);

        // A signal that keeps its sign, as a level or a temperature does, may have no meaning beyond 0.
        int place = model.Place(state, 0);
        double margin = Math.Max(Amplitude(state), size / 2);
        point[place] =
            isFar || HasNoSize(state)
                ? Between(-size, size)
                : Between(Math.Min(0, lows[place] - margin), Math.Max(0, highs[place] + margin));

        for (int order = 1; order <= control.Form.Order; order++)
        {
            double reach = Largest(state, order) + (size * TransientRate(state, order, isFar));
            point[model.Place(state, order)] = Between(-reach, reach);
        }
    }

    // The greatest derivative in the regressor, while an error of size 1 decays or the filter follows a step of 1.
    private double TransientRate(int state, int order, bool isFar)
    {
        double ofFilter = Math.Pow(control.Smoothing ?? 0, order);

        // At first order the regressor holds the reference's rate, and not the state's.
        if (control.Form.Order == 1)
            return Math.Max(ofFilter, isFar ? Rates[state] : 0);

        // ė is under Λω/(Λ + ω), and the feedforward has Λė.
        double lambda = gains.Lambda[state][state];
        double errorRate = lambda * Rates[state] / (lambda + Rates[state]);
        return Math.Max(ofFilter, order == 1 ? errorRate : lambda * errorRate);
    }
}
