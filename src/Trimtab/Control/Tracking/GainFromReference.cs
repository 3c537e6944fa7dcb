using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>
/// The <see cref="AutomaticGain"/> of a plant that is written as equations. It shares the target equally among the
/// parameters, along the reference and on the way to it.
/// </summary>
internal sealed class GainFromReference
{
    // Off the reference, YΓYᵀ may be this many times as high, which is a damping ratio of 0.1.
    private const double TransientAllowance = 100;

    // And at most this many times K/h, which is stable for any mass with h·K/M < 1.6.
    private const double MostTransientLoad = 0.5;

    // Off the reference, an entry's size is this quantile, so that one point near a singularity does not decide it.
    private const double TransientQuantile = 0.95;

    // An entry larger than this comes from a singularity, and its square would overflow the sums.
    private const double LargestEntry = 1e100;

    // A parameter in no equation gets this many times the gain that an equality implies, so as not to hold others back.
    private const double FollowerRatio = 100;

    private readonly ReferenceModel model;
    private readonly int parameters;
    private readonly ConstraintSet constraints;

    public GainFromReference(ControlPlan control, TrackingPlan gains, ConstraintSet constraints)
    {
        this.constraints = constraints;
        model = control.ReferenceModel;
        parameters = constraints.Names.Count;
        var range = new OperatingRange(control, gains, constraints.Start);
        string[] unsized = [.. control.Loop.Model.States.Where((_, i) => range.HasNoSize(i))];

        // Where the size of a state is only a guess, there is no margin to spend.
        int n = control.Form.StateCount;
        double allowance = unsized.Length > 0 ? 1 : TransientAllowance;
        double mostRate = MostTransientLoad / control.SampleTime ?? double.PositiveInfinity;
        double[] damped = Dense.Vector(n, i => gains.Feedback[i][i] * range.Rates[i] / 4);
        double[] stable = Dense.Vector(n, i => Math.Min(allowance * damped[i], gains.Feedback[i][i] * mostRate));

        double[] onReference = GainsOnReference(range.OnReference, damped);
        double[] offReference = GainsOffReference(range.Near(), stable);
        Gains = Dense.Vector(parameters, j => Math.Min(onReference[j], offReference[j]));
        if (!Array.TrueForAll(Gains, double.IsFinite))
            FillGaps(GainsOffReference(range.Far(), stable));
        FillGaps(GainsFromEqualities());
        FillGaps(Dense.Vector(parameters, _ => 1));

        Rates = range.Rates;
        if (unsized.Length > 0)
        {
            Warnings =
            [
                $"The reference of {Spelling.List(unsized)} is 0 throughout, so law.gain = \"auto\" takes errors of "
                    + "about 1 in its units. If they are far from that, give law.gain as numbers.",
            ];
        }
    }

    /// <summary>The diagonal of Γ.</summary>
    public double[] Gains { get; }

    /// <inheritdoc cref="OperatingRange.Rates"/>
    public double[] Rates { get; }

    public IReadOnlyList<string> Warnings { get; } = [];

    // |Yᵢⱼ|/√targetᵢ for each entry, or 0 where it is not finite.
    private double[] ScaledEntries(double[] point, double[] target)
    {
        double[] entries = model.Regressor(point);
        for (int e = 0; e < entries.Length; e++)
        {
            double size = Math.Abs(entries[e]);
            entries[e] = size < LargestEntry ? size / Math.Sqrt(target[model.Entries[e].Row]) : 0;
        }
        return entries;
    }

    // Γⱼ ∝ 1/mean(Yⱼ²), scaled until no row passes its target. It is infinite for a column that vanishes.
    private double[] GainsOnReference(List<double[]> points, double[] target)
    {
        List<double[]> samples = points.ConvertAll(point => ScaledEntries(point, target));
        var energy = new double[parameters];
        foreach (double[] entries in samples)
        {
            for (int e = 0; e < entries.Length; e++)
                energy[model.Entries[e].Column] += entries[e] * entries[e];
        }
        return ScaledToTarget(energy, samples, target.Length);
    }

    // The same, as if every entry had its large value at once.
    private double[] GainsOffReference(List<double[]> points, double[] target)
    {
        List<double[]> samples = points.ConvertAll(point => ScaledEntries(point, target));
        var large = new double[model.Entries.Length];
        var energy = new double[parameters];
        for (int e = 0; e < large.Length; e++)
        {
            double[] sizes = Dense.Vector(samples.Count, k => samples[k][e]);
            Array.Sort(sizes);
            int zeros = Array.LastIndexOf(sizes, 0) + 1;
            int rank = zeros + (int)(TransientQuantile * (sizes.Length - zeros));
            large[e] = sizes[Math.Min(rank, sizes.Length - 1)];
            energy[model.Entries[e].Column] += large[e] * large[e];
        }
        return ScaledToTarget(energy, [large], target.Length);
    }

    // Γⱼ = 1/(energyⱼ·load), with the greatest load of any row in which the parameter appears.
    private double[] ScaledToTarget(double[] energy, List<double[]> samples, int rows)
    {
        var peaks = new double[rows];
        foreach (double[] entries in samples)
        {
            double[] loads = RowLoads(energy, entries, rows);
            for (int i = 0; i < rows; i++)
                peaks[i] = Math.Max(peaks[i], loads[i]);
        }

        var load = new double[parameters];
        foreach (RegressorEntry entry in model.Entries)
            load[entry.Column] = Math.Max(load[entry.Column], peaks[entry.Row]);
        return Dense.Vector(parameters, j => 1 / (energy[j] * load[j]));
    }

    // The row sums of |Y|·Γ·|Y|ᵀ for Γⱼ = 1/energyⱼ. By Gershgorin's theorem, the largest bounds every eigenvalue.
    private double[] RowLoads(double[] energy, double[] entries, int rows)
    {
        var columnSums = new double[parameters];
        for (int e = 0; e < entries.Length; e++)
            columnSums[model.Entries[e].Column] += entries[e];

        var loads = new double[rows];
        for (int e = 0; e < entries.Length; e++)
        {
            (int row, int column) = model.Entries[e];
            if (energy[column] > 0)
                loads[row] += entries[e] * columnSums[column] / energy[column];
        }
        return loads;
    }

    // aⱼθⱼ + aₖθₖ + … = d gives θⱼ the units of (aₖ/aⱼ)·θₖ.
    private double[] GainsFromEqualities()
    {
        var implied = new double[parameters];
        foreach (double[] a in constraints.Constraints.SelectMany(constraint => constraint.Equalities))
        {
            double ofOthers = 0;
            for (int k = 0; k < parameters; k++)
                ofOthers += double.IsFinite(Gains[k]) ? a[k] * a[k] * Gains[k] : 0;
            for (int j = 0; j < parameters; j++)
            {
                if (a[j] != 0)
                    implied[j] = Math.Max(implied[j], FollowerRatio * ofOthers / (a[j] * a[j]));
            }
        }
        return implied;
    }

    private void FillGaps(double[] fallback)
    {
        for (int j = 0; j < parameters; j++)
        {
            if (!double.IsFinite(Gains[j]) && fallback[j] > 0)
                Gains[j] = fallback[j];
        }
    }
}
