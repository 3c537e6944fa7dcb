namespace Trimtab.Symbolic;

/// <summary>
/// A function with one weight at each point of an even grid, the last argument running fastest. Each weight's term is a
/// product of one factor for each argument.
/// </summary>
internal abstract class GridFunction : UnknownFunction
{
    protected GridFunction(string name, FunctionSettings settings)
        : this(name, settings, ReadRanges(name, settings), ReadPoints(name, settings)) { }

    private GridFunction(string name, FunctionSettings settings, (double Low, double High)[] ranges, int[] points)
        : base(name, settings, ranges, points.Aggregate(1.0, (count, more) => count * more)) => Points = points;

    /// <summary>The number of points along each argument.</summary>
    public int[] Points { get; }

    protected override IEnumerable<double> Shape => Points.Select(count => (double)count);

    public double Spacing(int argument) => (Ranges[argument].High - Ranges[argument].Low) / (Points[argument] - 1);

    /// <summary>How far apart two weights stand that are neighbours along an argument.</summary>
    public int Stride(int argument) => Points.Skip(argument + 1).Aggregate(1, (count, more) => count * more);

    /// <summary>Where a weight's point stands along an argument.</summary>
    public double Coordinate(int weight, int argument)
    {
        int last = Points[argument] - 1;
        int index = weight / Stride(argument) % Points[argument];
        return (((last - index) * Ranges[argument].Low) + (index * Ranges[argument].High)) / last;
    }

    public sealed override Expr Call(IReadOnlyList<Expr> arguments)
    {
        Expr[] terms = [Expr.One];
        foreach ((int k, Expr argument) in arguments.Index())
        {
            Expr[] factors = Factors(k, argument);
            terms = [.. terms.SelectMany(term => factors.Select(factor => term * factor))];
        }

        return WeightedSum(Weights, terms);
    }

    // On a grid that is symmetric about 0, negating every argument reverses the order of the weights.
    public sealed override double[][]? SymmetryRows(int sign)
    {
        if (Ranges.Any(range => range.Low != -range.High))
            return null;
        int count = Weights.Length;
        double[] Row(int k)
        {
            var row = new double[count];
            row[k] += 1;
            row[count - 1 - k] -= sign;
            return row;
        }

        return [.. Enumerable.Range(0, (count + 1) / 2).Select(Row).Where(row => row.AsSpan().ContainsAnyExcept(0))];
    }

    /// <summary>A setting that is one number, or one for each argument.</summary>
    protected static T[] ForEachArgument<T>(IReadOnlyList<T> given, int arguments, string key)
    {
        if (given.Count == 1)
            return [.. Enumerable.Repeat(given[0], arguments)];
        return given.Count == arguments
            ? [.. given]
            : throw new TrimtabException(
                $"{key} has {given.Count} numbers, but the function's range has {arguments} pairs, "
                    + "one for each argument. "
                    + "Give one number, or as many as there are pairs.",
                key
            );
    }

    /// <summary>The factor of each point along one argument.</summary>
    protected abstract Expr[] Factors(int argument, Expr value);

    private static int[] ReadPoints(string name, FunctionSettings settings)
    {
        string key = $"functions.{name}.points";
        if (settings.Points.Count == 0)
            throw Missing(name, "points", "11");
        if (settings.Points.Min() < 2)
            throw new TrimtabException(
                $"{key} is {settings.Points.Min()}. The ends of the range are points, so set it to 2 or more.",
                key
            );
        return ForEachArgument(settings.Points, settings.Range.Count, key);
    }
}
