using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>
/// Which parameters each equation holds. Each list ends with <paramref name="Parameters"/>, the index of the known side
/// y.
/// </summary>
internal sealed record RegressionShape(int Parameters, int[][] Columns)
{
    public int Equations => Columns.Length;

    /// <summary>Where each function's weights stand. Those of one function have the same units.</summary>
    public IReadOnlyList<Range> Functions { get; init; } = [];

    /// <summary>Where the rows touch a model that is not linear, if they are its tangent.</summary>
    public Tangency? Tangency { get; init; }

    /// <summary>How many numbers a <see cref="Regression"/> of this shape stores.</summary>
    public long Cells => Columns.Sum(columns => (long)columns.Length * columns.Length);
}

/// <summary>The θ at which rows are a tangent. Their y then holds Wθ, and is no measure of size.</summary>
/// <param name="Point">That θ.</param>
/// <param name="Sizes">For each equation, what stands for the mean square of y.</param>
internal sealed record Tangency(double[] Point, double[] Sizes);

/// <summary>
/// All that least squares needs of any number of rows Wθ = y: for each equation, the triangular factor of [W y].
/// </summary>
internal sealed class Regression(RegressionShape shape)
{
    public RegressionShape Shape => shape;

    public TriangularFactor[] Factors { get; } =
    [.. shape.Columns.Select(columns => new TriangularFactor(columns.Length))];

    /// <summary>For each equation, the sum of each of its columns.</summary>
    public double[][] Sums { get; } = [.. shape.Columns.Select(columns => new double[columns.Length])];

    /// <summary>Whether no square has overflowed.</summary>
    public bool IsFinite => double.IsFinite(Misfit(Vector<double>.Build.Dense(shape.Parameters, 1)));

    /// <summary>The number of samples, each of which gave one row an equation.</summary>
    public long Rows { get; set; }

    public static Regression Sum(RegressionShape shape, IEnumerable<Regression> parts)
    {
        var sum = new Regression(shape);
        foreach (Regression part in parts)
            sum.Add(part);
        return sum;
    }

    /// <summary>These rows, unless their squares have overflowed.</summary>
    public Regression Checked()
    {
        if (IsFinite)
            return this;
        throw new TrimtabException(
            "The log's values are too large to fit: their squares overflow. "
                + "Check their units, and look for placeholders such as 1e300."
        );
    }

    /// <summary>The same rows, with those of each equation times its weight.</summary>
    public Regression Weighted(double[] weights)
    {
        var weighted = new Regression(shape) { Rows = Rows };
        for (int e = 0; e < Factors.Length; e++)
        {
            weighted.Factors[e] = Factors[e].Scaled(weights[e]);
            weighted.Sums[e] = Numerics.Dense.Scaled(weights[e], Sums[e]);
        }

        return weighted;
    }

    public void Add(Regression other)
    {
        for (int e = 0; e < Factors.Length; e++)
        {
            Factors[e].Absorb(other.Factors[e]);
            Numerics.Dense.AddScaled(1, other.Sums[e], Sums[e]);
        }
        Rows += other.Rows;
    }

    /// <summary>‖y − Wθ‖², over one equation or all.</summary>
    public double Misfit(Vector<double> theta, int? equation = null) => SumSquares(theta, known: 1, equation);

    /// <summary>‖Wg‖², over one equation or all.</summary>
    public double Information(Vector<double> direction, int? equation = null) =>
        SumSquares(direction, known: 0, equation);

    /// <summary>
    /// The size against which a misfit is judged: ‖y‖², or for equations with no known side, the square of their
    /// largest term.
    /// </summary>
    public double Size(Vector<double> theta, int? equation = null)
    {
        if (shape.Tangency is { Sizes: var sizes })
            return Rows * (equation is int e ? sizes[e] : sizes.Sum());
        double known = Misfit(Vector<double>.Build.Dense(theta.Count), equation);
        if (known > 0)
            return known;

        Vector<double> Only(int i) => Vector<double>.Build.Dense(theta.Count, j => j == i ? theta[i] : 0);
        return Enumerable.Range(0, theta.Count).Max(i => Information(Only(i), equation));
    }

    /// <summary>‖y − Wθ‖ over the root of <see cref="Size"/>.</summary>
    public double RelativeResidual(Vector<double> theta, int? equation = null)
    {
        double misfit = Misfit(theta, equation);
        return misfit == 0 ? 0 : Math.Sqrt(misfit / Size(theta, equation));
    }

    public double[] RelativeResiduals(Vector<double> theta) =>
        [.. Enumerable.Range(0, shape.Equations).Select(e => RelativeResidual(theta, e))];

    /// <summary>Wᵀ(Wθ − <paramref name="known"/>·y).</summary>
    public Vector<double> Gradient(Vector<double> theta, double known)
    {
        var gradient = new double[theta.Count + 1];
        SumSquares(theta, known, equation: null, gradient);
        return Vector<double>.Build.Dense(gradient[..^1]);
    }

    /// <summary>For each equation, the sums of the rows of W and of y.</summary>
    public IEnumerable<(Vector<double> W, double Y)> ColumnSums()
    {
        foreach ((int[] columns, double[] sums) in shape.Columns.Zip(Sums))
        {
            var w = Vector<double>.Build.Dense(shape.Parameters);
            for (int j = 0; j < columns.Length - 1; j++)
                w[columns[j]] = sums[j];
            yield return (w, sums[^1]);
        }
    }

    /// <summary>The factor of [W y] over all the equations. It must not be changed.</summary>
    public TriangularFactor Joined()
    {
        if (Factors is [var only] && only.Width == shape.Parameters + 1)
            return only;
        var all = new TriangularFactor(shape.Parameters + 1);
        for (int e = 0; e < Factors.Length; e++)
            all.Absorb(Factors[e], shape.Columns[e]);
        return all;
    }

    /// <summary>R and r, with ‖Wθ − y‖² = ‖Rθ − r‖² + a constant.</summary>
    public (Matrix<double> R, Vector<double> Target) Stacked()
    {
        int p = shape.Parameters;
        TriangularFactor all = Joined();
        return (
            Matrix<double>.Build.Dense(p, p, (i, j) => all.Row(i)[j]),
            Vector<double>.Build.Dense(p, i => all.Row(i)[p])
        );
    }

    // ‖Wθ − known·y‖² = ‖R·(θ, −known)‖², where R is the factor of [W y]. Rᵀ·R·(θ, −known) is added to the gradient.
    private double SumSquares(Vector<double> theta, double known, int? equation, double[]? gradient = null)
    {
        int first = equation ?? 0;
        int end = equation is null ? Factors.Length : first + 1;
        double squares = 0;
        Span<double> room = stackalloc double[theta.Count + 1];

        // One equation's part of the gradient, in the order of its columns.
        Span<double> own = stackalloc double[theta.Count + 1];
        for (int e = first; e < end; e++)
        {
            int[] columns = shape.Columns[e];
            Span<double> point = room[..columns.Length];
            for (int j = 0; j < columns.Length - 1; j++)
                point[j] = theta[columns[j]];
            point[^1] = -known;
            own.Clear();
            for (int i = 0; i < columns.Length; i++)
            {
                if (!Factors[e].HasRow(i))
                    continue;
                ReadOnlySpan<double> row = Factors[e].Row(i)[i..];
                double residual = TriangularFactor.Dot(row, point[i..]);
                squares += residual * residual;
                if (gradient is not null)
                    TriangularFactor.Subtract(-residual, row, own[i..]);
            }
            for (int j = 0; gradient is not null && j < columns.Length; j++)
                gradient[columns[j]] += own[j];
        }
        return squares;
    }
}
