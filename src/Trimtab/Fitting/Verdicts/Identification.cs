using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// Least squares under equalities Aθ = d, and which directions the data decide. Ranks are judged in φ = Dθ, where D
/// holds the lengths of W's columns, so that units do not matter.
/// </summary>
internal sealed class Identification
{
    /// <summary>A direction is undetermined if noise accounts for more than this share of its excitation.</summary>
    public const double MostNoiseShare = 1.0 / 3;

    // In φ the columns of W have unit length, so a singular value below this is rounding, not excitation.
    private const double RankTolerance = 1e-9;

    // A weight's column counts as zero if it is under this share of its function's longest, as in a Gaussian's tail.
    private const double NegligibleColumn = 1e-10;

    // A smaller component of a unit vector counts as zero.
    private const double ComponentTolerance = 1e-7;

    // Noise tilts a direction by about as much as it excites it. This share of that is allowed for.
    private const double NoiseTilt = 0.5;

    // However noisy the data, a larger coefficient of a known combination is never taken for zero.
    private const double LargestDroppedCoefficient = 0.1;

    // In InverseRoot, the length of the undetermined directions over that of the longest determined one.
    private const double UndeterminedLengthRatio = 1e4;

    // Up to this many directions, singular values cost too little to be worth avoiding.
    private const int FewDirections = 40;

    // The second round removes the rounding of the first.
    private const int SolveRounds = 2;

    // The diagonal of D.
    private readonly Vector<double> scale;

    // Orthonormal bases in φ of the undetermined directions: those that nothing excites, and those that noise does.
    private readonly Matrix<double> unexcited;
    private readonly Matrix<double> noisy;

    // The component in `noisy` up to which a direction is still determined.
    private readonly double noisyTolerance;

    /// <param name="data">The rows.</param>
    /// <param name="equalities">The solutions of Aθ = d.</param>
    /// <param name="noise">What the signals' noise alone contributes to the rows, if that is known.</param>
    public Identification(Regression data, AffineSet equalities, NoiseRows? noise = null)
    {
        (Matrix<double> r, Vector<double> target) = data.Stacked();
        Matrix<double> a = EqualityMatrix(equalities.Reduction, r.ColumnCount);
        scale = Scale(r.ColumnNorms(2), a, data.Shape.Functions);

        // The directions in φ that the equalities leave free: the null space of AD⁻¹.
        Matrix<double> free = Decompositions.Complement(Unscaled(a.Transpose()));

        // T spans the excited directions, with (RT)ᵀ(RT) = I.
        (Matrix<double> t, unexcited) = SplitByRank(r.Times(Unscaled(free)), free);
        int rank = t.ColumnCount;

        // Noise adds NᵀN to WᵀW, so the squared singular values of NT are its shares. T is rotated onto their axes.
        NoiseShares = new double[rank];
        if (noise is not null)
        {
            (double[] levels, Matrix<double> rotation) = Decompositions.Singular(
                noise.Factor(data.Rows).Times(Unscaled(t))
            );
            NoiseShares = [.. levels.Select(level => level * level)];
            t = t.Times(rotation);
        }

        int noisyCount = NoiseShares.Count(share => share > MostNoiseShare);
        Excited = Unscaled(t);
        Whitener = Excited.Columns(noisyCount..);
        noisy = t.Columns(..noisyCount).Orthonormal();
        if (noisyCount > 0)
        {
            double largestGain = (r * Unscaled(noisy)).ColumnNorms(2).Maximum();
            noisyTolerance = Math.Max(ComponentTolerance, NoiseTilt * largestGain);
        }

        Estimate = Solve(r, target, equalities, free, data.Shape.Tangency?.Point);
    }

    /// <summary>A minimiser. Its part along undetermined directions means nothing.</summary>
    public Vector<double> Estimate { get; }

    /// <summary>T: the determined directions, scaled so that TᵀWᵀWT = I. TTᵀ stands for (WᵀW)⁻¹.</summary>
    public Matrix<double> Whitener { get; }

    /// <summary>The directions that only noise excites, followed by <see cref="Whitener"/>.</summary>
    public Matrix<double> Excited { get; }

    /// <summary>
    /// For each column of <see cref="Excited"/>, the share of its excitation that is noise. The largest comes first.
    /// </summary>
    public double[] NoiseShares { get; }

    public bool HasNoisyDirections => noisy.ColumnCount > 0;

    public bool IsDetermined(int parameter) => IsDetermined(Unit(parameter));

    /// <summary>Whether the data and the equalities together decide cᵀθ.</summary>
    public bool IsDetermined(Vector<double> c) =>
        Component(unexcited, c) <= ComponentTolerance && Component(noisy, c) <= noisyTolerance;

    /// <summary>Whether cᵀθ is determined, and not by the equalities alone.</summary>
    public bool DataDecide(Vector<double> c) =>
        IsDetermined(c) && Whitener.TransposeThisAndMultiply(c).Any(part => part != 0);

    public Vector<double> Unit(int parameter) => Vector<double>.Build.Dense(scale.Count, i => i == parameter ? 1 : 0);

    /// <summary>
    /// <see cref="Whitener"/>, followed by the undetermined directions at so great a length that moving along them
    /// costs next to nothing.
    /// </summary>
    public Matrix<double> InverseRoot()
    {
        IEnumerable<double> lengths = Whitener
            .EnumerateColumns()
            .Select(column => column.PointwiseMultiply(scale).L2Norm());
        double length = UndeterminedLengthRatio * lengths.Append(1).Max();
        return Beside(Whitener, length * Unscaled(Beside(unexcited, noisy)));
    }

    /// <summary>Rows c, in echelon form, for which cᵀθ is known although each parameter in it is not.</summary>
    public IEnumerable<Vector<double>> KnownCombinations()
    {
        // They are the vectors, over the undetermined parameters, that are orthogonal to every undetermined direction.
        int[] unknown = [.. Enumerable.Range(0, scale.Count).Where(i => !IsDetermined(i))];
        Matrix<double> directions = Beside(unexcited, noisy);
        var restricted = Matrix<double>.Build.Dense(unknown.Length, directions.ColumnCount, (i, j) =>
            directions[unknown[i], j]
        );
        List<Vector<double>> rows = [.. Decompositions.Complement(restricted).EnumerateColumns()];

        double tolerance = Math.Clamp(noisyTolerance, ComponentTolerance, LargestDroppedCoefficient);
        ReduceToEchelonForm(rows, unknown.Length, tolerance);
        return rows.Select(row => ToCombination(row, unknown, tolerance));
    }

    private static (Matrix<double> Excited, Matrix<double> Unexcited) SplitByRank(
        Matrix<double> reduced,
        Matrix<double> free
    )
    {
        if (
            free.ColumnCount > FewDirections
            && Decompositions.WhitenerOfFullRank(reduced, RankTolerance) is { } whitener
        )
            return (free.Times(whitener), free.Columns(..0));
        (double[] gains, Matrix<double> axes) = Decompositions.Singular(reduced);
        int rank = gains.Count(gain => gain > RankTolerance);
        Matrix<double> t = free.Times(axes.Columns(..rank)).MapIndexed((_, j, value) => value / gains[j]);
        return (t, free.Times(axes.Columns(rank..)));
    }

    private static Matrix<double> EqualityMatrix(RowReduction relations, int parameters) =>
        Matrix<double>.Build.Dense(relations.Dependent.Length, parameters, (i, j) =>
            relations.Relation(relations.Dependent[i])[j]
        );

    // Gauss–Jordan elimination with partial pivoting.
    private static void ReduceToEchelonForm(List<Vector<double>> rows, int columns, double tolerance)
    {
        int done = 0;
        for (int column = 0; column < columns && done < rows.Count; column++)
        {
            int pivot = Enumerable.Range(done, rows.Count - done).MaxBy(i => Math.Abs(rows[i][column]));
            if (Math.Abs(rows[pivot][column]) <= tolerance)
                continue;
            (rows[pivot], rows[done]) = (rows[done], rows[pivot]);
            rows[done] /= rows[done][column];
            for (int i = 0; i < rows.Count; i++)
            {
                if (i != done)
                    rows[i] -= rows[i][column] * rows[done];
            }
            done++;
        }
    }

    // A parameter that the data never touch takes its scale from those that an equality ties it to, or else from the
    // other weights of its function.
    private static Vector<double> Scale(Vector<double> lengths, Matrix<double> a, IReadOnlyList<Range> functions)
    {
        var longest = new double[lengths.Count];
        foreach (Range weights in functions)
            longest.AsSpan(weights).Fill(lengths.ToArray()[weights].Max());
        lengths = lengths.MapIndexed((j, length) => length < NegligibleColumn * longest[j] ? 0 : length);

        bool hasChanged = true;
        while (hasChanged)
        {
            hasChanged = false;
            foreach (Vector<double> equality in a.EnumerateRows())
                hasChanged |= FillMissingLengths(lengths, equality);
        }
        double Fallback(int j) => longest[j] > 0 ? longest[j] : 1;
        return lengths.MapIndexed((j, length) => length > 0 ? length : Fallback(j));
    }

    // Gives each parameter of length 0 the length at which its coefficient in φ equals the equality's largest.
    private static bool FillMissingLengths(Vector<double> lengths, Vector<double> equality)
    {
        double largest = equality.MapIndexed((j, value) => lengths[j] > 0 ? value / lengths[j] : 0).AbsoluteMaximum();
        bool hasChanged = false;
        for (int j = 0; j < equality.Count; j++)
        {
            double length = largest > 0 ? Math.Abs(equality[j]) / largest : 0;
            if (lengths[j] == 0 && length > 0)
            {
                lengths[j] = length;
                hasChanged = true;
            }
        }
        return hasChanged;
    }

    private static Matrix<double> Beside(Matrix<double> left, Matrix<double> right) =>
        Matrix<double>.Build.Dense(left.RowCount, left.ColumnCount + right.ColumnCount, (i, j) =>
            j < left.ColumnCount ? left[i, j] : right[i, j - left.ColumnCount]
        );

    // θ = θ₀ + TTᵀRᵀ(r − Rθ₀), from the θ₀ that keeps the equalities and is nearest in φ to 0, or to a tangent's point.
    private Vector<double> Solve(
        Matrix<double> r,
        Vector<double> target,
        AffineSet equalities,
        Matrix<double> free,
        double[]? point
    )
    {
        var theta = Vector<double>.Build.DenseOfArray(equalities.Origin);
        Vector<double> offset = point is null ? theta : theta - Vector<double>.Build.Dense(point);
        theta -= Unscaled(free) * free.TransposeThisAndMultiply(offset.PointwiseMultiply(scale));
        Matrix<double> rt = r.Times(Whitener);
        for (int round = 0; round < SolveRounds; round++)
        {
            theta += Whitener * rt.TransposeThisAndMultiply(target - r * theta);
            equalities.Reduction.Rebuild(theta.AsArray());
        }
        return theta;
    }

    // From a row in φ over the unknown parameters to one in θ over them all, whose first coefficient is 1.
    private Vector<double> ToCombination(Vector<double> row, int[] unknown, double tolerance)
    {
        double negligible = tolerance * row.AbsoluteMaximum();
        var c = Vector<double>.Build.Dense(scale.Count);
        foreach ((int i, int parameter) in unknown.Index())
        {
            if (Math.Abs(row[i]) > negligible)
                c[parameter] = row[i] * scale[parameter];
        }
        return c / c.First(value => value != 0);
    }

    // D⁻¹ times each column, which takes a direction from φ to θ.
    private Matrix<double> Unscaled(Matrix<double> directions) =>
        directions.MapIndexed((i, _, value) => value / scale[i]);

    // The length of the projection of D⁻¹c, as a unit vector, onto an orthonormal basis.
    private double Component(Matrix<double> basis, Vector<double> c) =>
        basis.ColumnCount == 0 ? 0 : basis.TransposeThisAndMultiply(c.PointwiseDivide(scale).Normalize(2)).L2Norm();
}
