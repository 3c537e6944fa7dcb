using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Constraints;

/// <summary>
/// A <see cref="ReducedSpace"/> in a kernel: the only place where θ and z meet, so that no law can break an equality.
/// </summary>
internal sealed class Coordinates
{
    // A dependent parameter is clamped only if that moves it by at most this many rounding errors of its terms.
    // Moving it further would break its equality.
    private const double MostClampedRoundings = 256;

    // The indices in θ of the parameters that the equalities leave free, and of those that follow from them.
    private readonly int[] free;
    private readonly int[] dependent;

    private readonly Vec origin;

    // F, and the rows of F that belong to the free parameters.
    private readonly LinearMap basis;
    private readonly LinearMap freeBasis;

    // Gives the dependent parameters from [free parameters; 1].
    private readonly LinearMap relations;

    // Each parameter's own bounds. An entry is read only where hasLow or hasHigh is set.
    private readonly Vec lows;
    private readonly Vec highs;
    private readonly bool[] hasLow;
    private readonly bool[] hasHigh;

    // Null with no functions.
    private readonly WeightOrder? order;

    public Coordinates(PlanReader<ReducedSpace> space)
    {
        free = space.Structure(s => s.Constraints.Affine.Reduction.Free);
        dependent = space.Structure(s => s.Constraints.Affine.Reduction.Dependent);
        hasLow = space.Structure(s => AreFinite(s.Constraints.Bounds.Lows));
        hasHigh = space.Structure(s => AreFinite(s.Constraints.Bounds.Highs));

        if (space.Structure(s => s.Constraints.Unknowns.Functions.Count > 0))
            order = new WeightOrder(space.Part(s => s.Constraints));

        origin = space.Vector("origin", s => s.Origin);
        basis = new LinearMap("basis", space.Part(Basis), Dimension);
        freeBasis = new LinearMap("free_basis", space.Part(FreeBasis), Dimension);
        relations = new LinearMap("relations", space.Part(Relations), Dimension + 1);
        lows = space.Vector("lows", s => s.Constraints.Bounds.Lows);
        highs = space.Vector("highs", s => s.Constraints.Bounds.Highs);
    }

    /// <summary>The length of θ.</summary>
    public int Parameters => free.Length + dependent.Length;

    /// <summary>The length of z.</summary>
    public int Dimension => free.Length;

    /// <summary>
    /// θ = Origin + F·z. The dependent parameters are rebuilt from the free ones, so the equalities hold to rounding
    /// at any scale.
    /// </summary>
    /// <param name="z">The reduced coordinates.</param>
    /// <param name="isFeasible">
    /// Whether z keeps the inequalities. If so, rounding is not allowed to carry a parameter past a bound of its own.
    /// </param>
    public Real[] Expand(Vec z, bool isFeasible = true)
    {
        var theta = new Real[Parameters];
        Real[] moves = freeBasis.Times(z.Read());
        foreach ((int k, int j) in free.Index())
        {
            Real value = origin[j] + moves[k];
            theta[j] = isFeasible ? ClampToBounds(j, value) : value;
        }

        Real[] freeValues = [.. free.Select(j => theta[j]), 1];
        Real[] rebuilt = relations.Times(freeValues);
        Real[] termSizes = relations.TermSizes(freeValues);
        foreach ((int k, int j) in dependent.Index())
        {
            Real clamped = isFeasible ? ClampToBounds(j, rebuilt[k]) : rebuilt[k];
            Flag isRounding = Abs(clamped - rebuilt[k]) <= MostClampedRoundings * Precision.Epsilon * termSizes[k];
            theta[j] = Select(isRounding, clamped, rebuilt[k]);
        }
        if (!isFeasible || order is null)
            return theta;

        Real[] ordered = order.Restore(theta);
        foreach (int j in order.Weights)
            theta[j] = ClampToBounds(j, ordered[j]);
        return theta;
    }

    /// <summary>F·ż: the rate of θ.</summary>
    public Real[] Velocity(Vec rate) => basis.Times(rate.Read());

    /// <summary>The starting value of a parameter.</summary>
    public Real StartOf(Subscript parameter) => origin[parameter];

    /// <summary>Fᵀ(θ − Origin).</summary>
    public Real[] Locate(Real[] theta) => Reduce(Each(Parameters, j => theta[j] - origin[j]));

    /// <summary>Fᵀ·row, for a row of a regressor or a gradient.</summary>
    public Real[] Reduce(Real[] row) => basis.TransposeTimes(row);

    /// <summary>Turns each row [W | y] into [W·F | y − W·Origin].</summary>
    public Mat Reduce(Mat rows)
    {
        Mat reduced = Scratch("reduced", rows.Rows, Dimension + 1);
        foreach (Subscript i in For(rows.Rows))
        {
            Real[] w = rows.Row(i).Slice(0, Parameters).Read();
            reduced.Row(i).Set([.. Reduce(w), rows[i, Parameters] - Dot(w, origin.Read())]);
        }
        return reduced;
    }

    /// <summary>The diagonal of Fᵀ·diag(energies)·F.</summary>
    public Real[] ReduceEnergy(Real[] energies) => basis.SquaredTransposeTimes(energies);

    /// <summary>Row j of F: how parameter j moves with z.</summary>
    public Vec DirectionOf(Subscript parameter) => basis.Entries.Row(parameter);

    /// <summary>destination = Fᵀ·diag(weights)·F.</summary>
    public void ReduceDiagonal(Vec weights, Mat destination) => basis.WeightedGram(weights, destination);

    private static bool[] AreFinite(double[] bounds) => Array.ConvertAll(bounds, double.IsFinite);

    private static double[][] Basis(ReducedSpace space) =>
        Dense.Matrix(space.Origin.Length, space.Dimension, (j, k) => space.Directions[k][j]);

    private static double[][] FreeBasis(ReducedSpace space)
    {
        int[] rows = space.Constraints.Affine.Reduction.Free;
        return Dense.Matrix(rows.Length, space.Dimension, (j, k) => space.Directions[k][rows[j]]);
    }

    // θ_dependent + Σ cⱼ·θⱼ + c = 0 gives the row [−cⱼ …, −c]. Subtracting from 0 avoids negative zeros.
    private static double[][] Relations(ReducedSpace space)
    {
        RowReduction reduction = space.Constraints.Affine.Reduction;
        double[] Solved(int parameter)
        {
            double[] relation = reduction.Relation(parameter);
            return [.. reduction.Free.Select(j => 0 - relation[j]), 0 - relation[^1]];
        }
        return Array.ConvertAll(reduction.Dependent, Solved);
    }

    private Real ClampToBounds(int parameter, Real value)
    {
        if (hasLow[parameter])
            value = Max(lows[parameter], value);
        if (hasHigh[parameter])
            value = Min(highs[parameter], value);
        return value;
    }
}
