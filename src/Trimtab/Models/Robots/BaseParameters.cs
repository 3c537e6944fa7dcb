using Trimtab.Numerics;
using Trimtab.Robots;

namespace Trimtab.Models;

/// <summary>One base parameter, Coefficients·θ.</summary>
/// <param name="Lead">The parameter that it is named after, whose coefficient is 1.</param>
/// <param name="Coefficients">The factor of each parameter.</param>
internal sealed record BaseParameter(int Lead, double[] Coefficients);

/// <summary>
/// The fewest combinations of a robot's parameters on which its torques depend. No motion can tell more. Each column of
/// the regressor in turn either is independent of those before it, and leads a combination, or is regrouped into them.
/// </summary>
internal sealed class BaseParameters
{
    // In the parameters' own sizes, a column is independent if the others leave this share of the longest.
    private const double RankTolerance = 1e-8;

    // A smaller share of a regrouped column is rounding error.
    private const double CoefficientTolerance = 1e-9;

    /// <param name="samples">Rows of the regressor in random motion.</param>
    /// <param name="unknowns">The parameters.</param>
    /// <param name="equalities">What ties them. Only the free ones appear in the combinations.</param>
    public BaseParameters(double[][] samples, ParameterList unknowns, RowReduction equalities)
    {
        double[] sizes = unknowns.Sizes;
        double[][] rows = Array.ConvertAll(samples, row => equalities.Substitute([.. row, 0]));
        double[][] columns = Dense.Matrix(sizes.Length, rows.Length, (j, i) => sizes[j] * rows[i][j]);
        double longest = samples.Max(row => Dense.Norm([.. row.Zip(sizes, (entry, size) => entry * size)]));

        // Gram-Schmidt. Each unit vector is kept with its recipe: the factors of the leading columns that make it.
        List<(double[] Unit, double[] Recipe)> basis = [];
        var combinations = new SortedDictionary<int, double[]>();
        foreach (int j in equalities.Free.OrderBy(j => IsRegroupedFirst(unknowns.Robot!, j)))
        {
            double[] rest = [.. columns[j]];
            double[] explained = Explain(rest, basis, sizes.Length);
            double length = Dense.Norm(rest);
            if (length > RankTolerance * longest)
            {
                explained[j] = -1;
                basis.Add((Dense.Scaled(1 / length, rest), Dense.Scaled(-1 / length, explained)));
                combinations[j] = Dense.Vector(sizes.Length, k => k == j ? 1 : 0);
                continue;
            }

            foreach ((int lead, double[] coefficients) in combinations)
            {
                if (Math.Abs(explained[lead]) > CoefficientTolerance)
                    coefficients[j] = explained[lead] * sizes[lead] / sizes[j];
            }
        }

        All = [.. combinations.Select(entry => new BaseParameter(entry.Key, entry.Value))];
    }

    /// <summary>In the order of their leading parameters.</summary>
    public IReadOnlyList<BaseParameter> All { get; }

    public int Count => All.Count;

    // By custom a body's m, mz and Iyy are the ones that are regrouped, and a rotor goes into its link.
    private static int IsRegroupedFirst(Robot robot, int parameter)
    {
        if (parameter >= robot.Parameters.Count)
            return 0;

        string name = robot.Parameters[parameter].Name.TrimEnd([.. "0123456789"]);
        return name switch
        {
            "m" => 3,
            "mz" => 2,
            "Iyy" => 1,
            _ => 0,
        };
    }

    // Takes out of a column what the basis explains, and gives that as factors of the leading columns.
    private static double[] Explain(double[] column, List<(double[] Unit, double[] Recipe)> basis, int parameters)
    {
        // The second pass removes what rounding left in the first.
        var factors = new double[parameters];
        foreach ((double[] unit, double[] recipe) in basis.Concat(basis))
        {
            double part = Dense.Dot(unit, column);
            Dense.AddScaled(-part, unit, column);
            Dense.AddScaled(part, recipe, factors);
        }

        return factors;
    }
}
