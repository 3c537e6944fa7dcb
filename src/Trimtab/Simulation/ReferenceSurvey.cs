using Trimtab.Compilation;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Online;
using Trimtab.Symbolic;

namespace Trimtab.Simulation;

/// <summary>The regressor along the reference, under perfect tracking: which parameters it determines, and how large it gets.</summary>
internal sealed class ReferenceSurvey
{
    private const int Samples = 2000;
    private const double DefaultDuration = 60;
    private const double Negligible = 1e-6;

    public ReferenceSurvey(ControlPlan control, double? duration)
    {
        (IReadOnlyList<string> names, var space) = (control.Loop.Model.Parameters, control.Law.Space);
        (int p, int n) = (names.Count, space.Dimension);
        var regressor = new Evaluator(RegressorAlongReference(control), [Symbol.Time]);
        (double[][] gram, var energy) = (Dense.Matrix(n, n, (_, _) => 0), new double[p]);
        var random = new RandomStream(3);
        for (int k = 0; k < Samples; k++)
        {
            // Jittered, so that the samples cannot fall in step with a periodic reference.
            regressor.Inputs[0] = (k + random.Uniform()) * (duration ?? DefaultDuration) / Samples;
            double[][] rows = [.. regressor.Evaluate().ToArray().Chunk(p).Where(row => Dense.LargestMagnitude(row) < 1e100)];
            double loopGain = 0;
            foreach (double[] row in rows)
            {
                double[] reduced = Dense.Times(space.Directions, row);
                for (int a = 0; a < n; a++)
                    Dense.AddScaled(reduced[a], reduced, gram[a]);
                Dense.AddScaled(1, Dense.Vector(p, j => row[j] * row[j]), energy);
                loopGain = Math.Max(loopGain, Dense.Dot(space.Gains, Dense.Vector(n, a => reduced[a] * reduced[a])));
            }
            GreatestLoopGain = Math.Max(GreatestLoopGain, loopGain);
        }

        double[][] blind = BlindDirections(gram, energy, space.Directions);
        var tidy = new RowReduction([.. blind.Select(direction => (double[])[.. direction, 0])], p);
        double[] units = Dense.Vector(p, j => energy[j] > 0 ? Math.Sqrt(energy[j]) : 1);
        double[][] directions = [.. tidy.Dependent.Select(lead => Dense.Vector(p, j => Math.Abs(tidy.Relation(lead)[j]) * units[j] > Negligible * units[lead] ? tidy.Relation(lead)[j] : 0))];
        Unexcited = [.. directions.Select(direction => LinearText.Sum(direction, names))];
        Undetermined = [.. names.Where((_, j) => directions.Any(direction => direction[j] != 0))];
        Determined = [.. names.Except(Undetermined)];
    }

    /// <summary>The parameters that the reference determines, with the constraints' help.</summary>
    public IReadOnlyList<string> Determined { get; }

    public IReadOnlyList<string> Undetermined { get; }

    /// <summary>Directions in which the parameters can move with no effect along the reference: <c>a - c</c> means a up and c down alike.</summary>
    public IReadOnlyList<string> Unexcited { get; }

    /// <summary>The largest diagonal entry of Φ·Γz·Φᵀ.</summary>
    public double GreatestLoopGain { get; }

    private static Expr[] RegressorAlongReference(ControlPlan control)
    {
        PlantForm form = control.Form;
        Dictionary<Symbol, Expr> along = form.Measured.Concat(form.Derivatives(form.Order)).Zip(control.Loop.Reference!).ToDictionary();
        return [.. form.Balance().SelectMany(row => row[..^1]).Select(entry => entry.Substitute(symbol => along.GetValueOrDefault(symbol)))];
    }

    // The null space of G, with each direction first scaled by the energy of the columns that it mixes.
    private static double[][] BlindDirections(double[][] gram, double[] energy, double[][] basis)
    {
        if (basis.Length == 0)
            return [];
        double[] scale = Dense.Vector(basis.Length, a => Dense.Dot(energy, Dense.Vector(energy.Length, j => basis[a][j] * basis[a][j])) is > 0 and double size ? 1 / Math.Sqrt(size) : 1);
        (double[] values, double[][] vectors) = Dense.Eigen(Dense.Matrix(basis.Length, basis.Length, (a, b) => gram[a][b] * scale[a] * scale[b]));
        return [.. vectors.Where((_, k) => values[k] <= Thresholds.Double.Excitation).Select(v => Dense.Combine(basis, Dense.Vector(v.Length, a => v[a] * scale[a]), energy.Length))];
    }
}
