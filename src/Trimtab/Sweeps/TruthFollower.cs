using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Numerics;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Sweeps;

/// <summary>
/// Makes drawn true parameters keep the constraints. Those not drawn follow from the equalities, changing as little as
/// they can.
/// </summary>
internal sealed class TruthFollower
{
    // Relative to the size of an inequality's terms. A draw that is outside only by rounding is not moved.
    private const double SlackTolerance = 1e-12;

    private readonly ConstraintSet constraints;

    // The positions in θ of the parameters that are drawn.
    private readonly int[] drawn;

    // On the equalities, θ is affine in the drawn values v: θ = atZero + Σₖ vₖ·slopes[k].
    private readonly double[] atZero;
    private readonly double[][] slopes;

    /// <param name="scenario">Supplies the true parameters as stated.</param>
    /// <param name="constraints">What they must keep.</param>
    /// <param name="names">The parameters that are drawn.</param>
    public TruthFollower(Scenario scenario, ConstraintSet constraints, IReadOnlyList<string> names)
    {
        this.constraints = constraints;
        List<string> allNames = [.. constraints.Names];
        drawn = [.. names.Select(name => allNames.IndexOf(name))];
        double[] stated = StatedValues(scenario, allNames);
        Affected = LinkedToDrawn(allNames.Count);
        RequireConstantFollowers(stated, allNames);

        RowReduction reduction = constraints.Affine.Reduction;
        double[][] equalities = [.. reduction.Dependent.Intersect(Affected).Select(reduction.Relation)];
        double[] start = Array.ConvertAll(stated, value => double.IsNaN(value) ? 0 : value);
        atZero = NearestWithDrawn(start, equalities, new double[drawn.Length], names);

        // A slope is the least change of θ that moves one drawn parameter by 1, holds the others and keeps the
        // equalities. Their constant terms drop out of a change.
        double[][] homogeneous = Array.ConvertAll(equalities, double[] (row) => [.. row[..^1], 0]);
        slopes = new double[drawn.Length][];
        for (int k = 0; k < drawn.Length; k++)
        {
            var unit = new double[drawn.Length];
            unit[k] = 1;
            slopes[k] = NearestWithDrawn(new double[allNames.Count], homogeneous, unit, names);
        }
    }

    /// <summary>The parameters that are drawn or may follow.</summary>
    public int[] Affected { get; }

    /// <summary>
    /// The parameters, of which only the <see cref="Affected"/> mean anything. A draw that breaks an inequality moves
    /// to the nearest point that keeps them all.
    /// </summary>
    public double[] Follow(double[] values, out bool wasMoved)
    {
        double[] theta = [.. constraints.Interior];
        double[] change = Dense.Combine(slopes, values, theta.Length);
        foreach (int j in Affected)
            theta[j] = atZero[j] + change[j];
        for (int k = 0; k < drawn.Length; k++)
            theta[drawn[k]] = values[k];
        wasMoved = constraints.Inequalities.Any(piece => piece.Slack(theta) < -SlackTolerance * piece.TermSize(theta));
        return wasMoved ? constraints.Nearest(theta) : theta;
    }

    // The scenario's true parameters, with NaN for each that is absent or is not a constant.
    private static double[] StatedValues(Scenario scenario, List<string> allNames)
    {
        var scope = new Scope(scenario);
        Robot? robot = Robot.Of(scenario);
        double ValueOf(string name)
        {
            if (!scenario.Plant.Parameters.TryGetValue(name, out Formula? formula))
                return robot?.Parameters.FirstOrDefault(parameter => parameter.Name == name)?.Value ?? double.NaN;
            var parsed = Parser.Parse(formula, $"plant.parameters.{name}", scope);
            return parsed.IsConstant ? parsed.Value : double.NaN;
        }
        return [.. allNames.Select(ValueOf)];
    }

    // 1 for each parameter that appears in the inequality, and 0 for the others.
    private static double[] Support(Inequality piece) =>
        Dense.Vector(piece.Rows[0].Length, j => piece.Rows.Any(row => row[j] != 0) ? 1 : 0);

    // The drawn parameters, and those that constraints link to one, directly or through others.
    private int[] LinkedToDrawn(int count)
    {
        List<double[]> rows = [];
        foreach (var constraint in constraints.Constraints)
        {
            rows.AddRange(constraint.Equalities);
            rows.AddRange(constraint.Inequalities.Select(Support));
        }
        bool AreLinked(int a, int b) => rows.Exists(row => row[a] != 0 && row[b] != 0);
        var groups = Dense.Groups(count, AreLinked).Where(group => group.Intersect(drawn).Any());
        return [.. groups.SelectMany(group => group).Order()];
    }

    private void RequireConstantFollowers(double[] stated, List<string> allNames)
    {
        foreach (int j in Affected.Except(drawn))
        {
            if (double.IsNaN(stated[j]))
            {
                throw new TrimtabException(
                    $"A constraint ties '{allNames[j]}' to a true parameter that the sweep varies, "
                        + "so it needs a constant true value to start from. "
                        + "Give it one, or vary a definition that both use.",
                    "plant.parameters"
                );
            }
        }
    }

    // The θ nearest to start that has these drawn values and keeps the equalities, each of which is row·[θ; 1] = 0.
    private double[] NearestWithDrawn(
        double[] start,
        double[][] equalities,
        double[] values,
        IReadOnlyList<string> names
    )
    {
        List<double[]> rows = [.. equalities];
        for (int k = 0; k < drawn.Length; k++)
        {
            // θ[drawn[k]] − values[k] = 0
            var row = new double[start.Length + 1];
            row[drawn[k]] = 1;
            row[^1] = -values[k];
            rows.Add(row);
        }

        var reduction = new RowReduction([.. rows], start.Length);
        bool areIndependent = reduction.Dependent.Length == rows.Count;
        if (!areIndependent)
        {
            throw new TrimtabException(
                $"The equalities fix or tie the true parameters that the sweep varies ({Spelling.List(names)}), "
                    + "so they cannot be drawn freely. Vary fewer: the rest will follow.",
                $"sweep.vary.plant.parameters.{names[^1]}"
            );
        }
        return new AffineSet(reduction).Nearest(start);
    }
}
