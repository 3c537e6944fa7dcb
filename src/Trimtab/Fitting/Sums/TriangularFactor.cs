using System.Numerics;
using System.Runtime.CompilerServices;

namespace Trimtab.Fitting;

/// <summary>
/// The triangle R of a QR factorisation of all the rows absorbed so far. It never forms the normal equations, so it
/// loses no digits.
/// </summary>
internal sealed class TriangularFactor(int width)
{
    // A column whose squares sum to less is what a filter leaves of zero.
    private const double Negligible = 1e-280;

    // Few rows of many columns fill only as many rows of R, so the others take no memory.
    private readonly double[]?[] r = new double[width][];
    private readonly double[] zeros = new double[width];

    public int Width => width;

    public ReadOnlySpan<double> Row(int i) => r[i] ?? zeros;

    public bool IsFinite => Array.TrueForAll(r, row => row is null || double.IsFinite(Dot(row, row)));

    /// <summary>The length of what the other columns leave of the last.</summary>
    public double Residual => Row(width - 1)[^1];

    /// <summary>False for a row that is all zero.</summary>
    public bool HasRow(int i) => r[i] is not null;

    public TriangularFactor Copy() => Trailing(0);

    /// <summary>The factor of the same rows, each times a number that is not negative.</summary>
    public TriangularFactor Scaled(double factor)
    {
        var scaled = new TriangularFactor(width);
        for (int i = 0; i < width; i++)
            scaled.r[i] = r[i] is { } row ? Numerics.Dense.Scaled(factor, row) : null;
        return scaled;
    }

    /// <summary>The factor of what the first columns leave of the others.</summary>
    public TriangularFactor Trailing(int first)
    {
        var rest = new TriangularFactor(width - first);
        for (int i = first; i < width; i++)
            rest.r[i - first] = r[i]?[first..];
        return rest;
    }

    public double ColumnSquares(int j)
    {
        double squares = 0;
        for (int i = 0; i <= j; i++)
            squares += Row(i)[j] * Row(i)[j];
        return squares;
    }

    /// <summary>
    /// The least-squares factors of the other columns for the last. The final ones may be <paramref name="known"/>. A
    /// column of zeros gets 0.
    /// </summary>
    public double[] Solve(ReadOnlySpan<double> known = default)
    {
        var x = new double[width - 1];
        known.CopyTo(x.AsSpan(^known.Length));
        BackSubstitute(x, x.Length - known.Length, column: width - 1);
        return x;
    }

    /// <summary>
    /// B = R₁₁⁻¹R₁₂, which regresses each later column on the first ones. It has a row for each of those.
    /// </summary>
    public double[][] Regress(int count)
    {
        double[][] b = [.. Enumerable.Range(0, count).Select(_ => new double[width - count])];
        var x = new double[count];
        for (int j = count; j < width && count > 0; j++)
        {
            BackSubstitute(x, count, column: j);
            for (int i = 0; i < count; i++)
                b[i][j - count] = x[i];
        }
        return b;
    }

    /// <summary>R₁₁⁻¹ for the first columns, by rows.</summary>
    public double[][] InverseOfLeading(int count)
    {
        double[][] inverse = [.. Enumerable.Range(0, count).Select(_ => new double[count])];
        for (int i = count - 1; i >= 0; i--)
        {
            inverse[i][i] = 1;
            for (int k = i + 1; k < count; k++)
                Subtract(Row(i)[k], inverse[k], inverse[i]);
            inverse[i] = Numerics.Dense.Scaled(1 / Row(i)[i], inverse[i]);
        }
        return inverse;
    }

    /// <summary>‖b‖² − ‖Ax − b‖², where b is the last column and A the others.</summary>
    public double Decrease(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double fitted = Dot(Row(i)[i..^1], x[i..]);
            sum += fitted * ((2 * Row(i)[^1]) - fitted);
        }
        return sum;
    }

    /// <summary>
    /// Absorbs rows that are stored column by column, <paramref name="stride"/> apart, and destroys them. If only the
    /// first <paramref name="heights"/>[j] of column j are not zero, the rest are skipped.
    /// </summary>
    public void Absorb(Span<double> columns, int stride, int count, ReadOnlySpan<int> heights = default)
    {
        // Each empty row of R that is filled takes one of the new rows' dimensions, and after the last nothing is left.
        int left = count;
        for (int j = 0; j < width && left > 0; j++)
        {
            int rows = heights.IsEmpty ? count : heights[j];
            Span<double> below = columns.Slice(j * stride, rows);
            double squares = Dot(below, below);
            if (squares < Negligible)
                continue;

            // The Householder reflection I − vvᵀ/(αv₀), with v = (R_jj + α, below), takes (R_jj, below) to (−α, 0).
            // The row is then negated, which keeps the diagonal positive.
            left -= HasRow(j) ? 0 : 1;
            double[] row = r[j] ??= new double[width];
            double alpha = Math.Sqrt(row[j] * row[j] + squares);
            double v0 = row[j] + alpha;
            double scale = 1 / (alpha * v0);
            row[j] = alpha;
            for (int k = j + 1; k < width; k++)
            {
                Span<double> other = columns.Slice(k * stride, rows);
                double amount = scale * (v0 * row[k] + Dot(below, other));
                row[k] = amount * v0 - row[k];
                Subtract(amount, below, other);
            }
        }
    }

    /// <summary>
    /// Absorbs another factor, whose column j is this one's column <paramref name="positions"/>[j], or j if none are
    /// given.
    /// </summary>
    public void Absorb(TriangularFactor other, ReadOnlySpan<int> positions = default)
    {
        // The other's empty rows are left out, so that few rows of many columns cost little.
        Span<int> heights = stackalloc int[other.Width];
        int count = 0;
        for (int i = 0; i < other.Width; i++)
        {
            count += other.HasRow(i) ? 1 : 0;
            heights[i] = count;
        }

        var columns = new double[width * count];
        for (int i = 0; i < other.Width; i++)
        {
            ReadOnlySpan<double> row = other.Row(i);
            for (int j = i; j < other.Width && other.HasRow(i); j++)
                columns[((positions.IsEmpty ? j : positions[j]) * count) + heights[i] - 1] = row[j];
        }
        Absorb(columns, count, count, positions.IsEmpty ? heights : default);
    }

    // Vectors are very slow until the JIT optimises, and a short fit is over by then.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> lanes = Vector<double>.Zero;
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
            lanes += new Vector<double>(a[i..]) * new Vector<double>(b[i..]);
        double sum = Vector.Sum(lanes);
        for (; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    // Solves the first rows for as many entries of x, with a column on the right and the rest of x as it is.
    private void BackSubstitute(Span<double> x, int count, int column)
    {
        for (int i = count - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = Row(i);
            x[i] = row[i] == 0 ? 0 : (row[column] - Dot(row[(i + 1)..x.Length], x[(i + 1)..])) / row[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(double amount, ReadOnlySpan<double> x, Span<double> from)
    {
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(from[i..]) - amount * new Vector<double>(x[i..])).CopyTo(from[i..]);
        for (; i < x.Length; i++)
            from[i] -= amount * x[i];
    }
}
