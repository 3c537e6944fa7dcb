using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>
/// The language in which laws and their numerics are written, once. Running C# that uses it records a
/// <see cref="Kernel"/>, which the interpreter, scalar IL, SIMD IL and C all carry out. A C# <c>if</c> or <c>for</c>
/// acts while recording; <see cref="If(Flag)"/> and <see cref="For(int)"/> act in the kernel.
/// </summary>
internal static class Code
{
    public static Thresholds Precision => Recorder.Current.Precision;

    /// <summary>A new array. A <paramref name="wide"/> one stays double in a float export.</summary>
    public static Vec Declare(StorageKind kind, string name, int length, bool wide = false) =>
        new(Recorder.Current.Declare(kind, name, length, wide, values: null), 0, length);

    /// <summary>
    /// An argument or a result of a call. What is kept between calls is declared by a <see cref="StateOwner"/>.
    /// </summary>
    public static Vec Port(string name, int length) => Declare(StorageKind.Port, name, length);

    public static Var PortVar(string name) => new(Port(name, 1));

    public static Var TimeVar(string name) => new(Declare(StorageKind.Time, name, 1, wide: true));

    /// <summary>Working space, which holds nothing from one call to the next.</summary>
    public static Vec Scratch(string name, int length) => Declare(StorageKind.Scratch, name, length);

    public static Mat Scratch(string name, int rows, int columns) =>
        Scratch(name, rows * columns).AsMatrix(rows, columns);

    public static Var ScratchVar(string name) => new(Scratch(name, 1));

    /// <summary>A new variable with a starting value.</summary>
    public static Var Let(Real value) => new(Scratch("value", 1)) { Value = value };

    /// <summary>A read-only array: a table or a setting.</summary>
    public static Vec Numbers(StorageKind kind, string name, double[] values) =>
        new(Recorder.Current.Declare(kind, name, values.Length, wide: false, values), 0, values.Length);

    public static Vec Table(string name, double[] values) => Numbers(StorageKind.Table, name, values);

    /// <summary>
    /// A branch, written <c>using (If(condition)) { … }</c>. If the condition is known to be false, the C# inside still
    /// runs, but its instructions are discarded.
    /// </summary>
    public static BlockScope If(Flag condition)
    {
        BlockScope scope = Recorder.Current.Scope();
        Recorder.Current.OpenBranch(condition.Node);
        return scope;
    }

    /// <summary>A branch of one statement, which is not called if the condition is known to be false.</summary>
    public static void If(Flag condition, Action then)
    {
        if (condition.Node.Is(0))
            return;
        using (If(condition))
            then();
    }

    /// <summary>
    /// Whether a condition and a test both hold. The test is worked out only where the condition does.
    /// </summary>
    public static Flag Where(Flag condition, Func<Flag> test)
    {
        Var holds = Let(0);
        If(condition, () => holds.IsSet = test());
        return holds.IsSet;
    }

    /// <summary>
    /// As <see cref="If(Flag)"/>, for a branch that is seldom taken. A long procedure keeps it out of the way.
    /// </summary>
    public static BlockScope IfRare(Flag condition)
    {
        BlockScope scope = Recorder.Current.Scope();
        Recorder.Current.OpenBranch(condition.Node, isRare: true);
        return scope;
    }

    /// <summary>A seldom taken branch of one statement.</summary>
    public static void IfRare(Flag condition, Action then)
    {
        if (condition.Node.Is(0))
            return;
        using (IfRare(condition))
            then();
    }

    /// <summary>
    /// A guard clause: the kernel skips the rest of the enclosing procedure, branch or loop body unless the condition
    /// holds. A C# method is none of those, so the guard reaches on into its caller.
    /// </summary>
    public static void SkipRestUnless(Flag condition) => Recorder.Current.OpenBranch(condition.Node);

    /// <summary>
    /// A loop from 0 up to <paramref name="count"/>, written <c>foreach (Subscript i in For(n)) { … }</c>.
    /// A short one is unrolled, which folds the zeros of sparse data. Do not leave one by a C# <c>break</c> or
    /// <c>return</c>: that would end an unrolled loop, but only the body of a rolled one.
    /// </summary>
    public static IEnumerable<Subscript> For(int count) => For(0, count);

    /// <inheritdoc cref="For(int)"/>
    public static IEnumerable<Subscript> For(Subscript from, Subscript end) =>
        Unrolls(from, end) ? Unrolled(from.Constant, end.Constant) : Rolled(from, end);

    /// <summary>A loop of one statement.</summary>
    public static void For(int count, Action<Subscript> body) => For(0, count, body);

    /// <summary>A loop of one statement.</summary>
    public static void For(Subscript from, Subscript end, Action<Subscript> body)
    {
        foreach (Subscript i in For(from, end))
            body(i);
    }

    /// <summary>A loop that fills an array. Its body is short, so it is unrolled to a greater count.</summary>
    public static void Fill(int count, Action<Subscript> body)
    {
        foreach (
            Subscript i in count <= Recorder.Current.Target.LongestUnrolledFill ? Unrolled(0, count) : Rolled(0, count)
        )
            body(i);
    }

    /// <summary>As <see cref="For(int)"/>, for a body that is too long to be worth unrolling.</summary>
    public static IEnumerable<Subscript> Loop(int count) => count <= 1 ? For(count) : Rolled(0, count);

    /// <summary>
    /// As <see cref="For(int)"/>, but never unrolled in exported C, where the size of the code matters more.
    /// </summary>
    public static IEnumerable<Subscript> Compact(int count) =>
        Recorder.Current.Target.FavoursSize ? Loop(count) : For(count);

    /// <summary>A loop of one statement, which is not unrolled.</summary>
    public static void Loop(int count, Action<Subscript> body)
    {
        foreach (Subscript i in Loop(count))
            body(i);
    }

    /// <summary>Runs the body until it gives false, but at most <paramref name="most"/> times.</summary>
    public static void Repeat(int most, Func<Flag> body) => Recorder.Current.Repeat(most, () => body().Node);

    public static Real Sum(int count, Func<Subscript, Real> term) => Sum(0, count, term);

    public static Real Sum(Subscript from, Subscript end, Func<Subscript, Real> term)
    {
        Var sum = Let(0);
        For(from, end, i => sum.Value += term(i));
        return sum.Value;
    }

    /// <summary>
    /// A sum that is unrolled as a <see cref="Fill"/> is, so that a loop around it can take several passes at once.
    /// </summary>
    public static Real ShortSum(int count, Func<Subscript, Real> term)
    {
        Var sum = Let(0);
        Fill(count, i => sum.Value += term(i));
        return sum.Value;
    }

    public static Real Sum(IEnumerable<Real> terms)
    {
        Real[] nonzero = [.. terms.Where(term => !term.IsZero)];
        return nonzero.Length < Recorder.Current.Target.ShortestSplitSum
            ? nonzero.Aggregate((Real)0, (sum, term) => sum + term)
            : SumInHalves(nonzero);
    }

    /// <summary>Σ|xᵢ|.</summary>
    public static Real SumOfMagnitudes(IEnumerable<Real> values) => Sum(values.Select(Abs));

    public static Real Dot(IReadOnlyList<Real> a, IReadOnlyList<Real> b) => Sum(a.Select((value, i) => value * b[i]));

    /// <summary>A matrix, given by its rows, times a vector.</summary>
    public static Real[] Times(Real[][] matrix, Real[] x) => Array.ConvertAll(matrix, row => Dot(row, x));

    /// <summary>A matrix's transpose times a vector.</summary>
    public static Real[] TransposeTimes(Real[][] matrix, Real[] x) =>
        Each(matrix[0].Length, j => Sum(matrix.Select((row, i) => row[j] * x[i])));

    /// <summary>a + b, over the length of a.</summary>
    public static Real[] Add(Real[] a, Real[] b) => Each(a.Length, i => a[i] + b[i]);

    /// <summary>a − b, over the length of a.</summary>
    public static Real[] Subtract(Real[] a, Real[] b) => Each(a.Length, i => a[i] - b[i]);

    /// <summary>Values computed one by one, with no loop in the kernel.</summary>
    public static T[] Each<T>(int count, Func<int, T> valueAt)
    {
        var values = new T[count];
        for (int i = 0; i < count; i++)
            values[i] = valueAt(i);
        return values;
    }

    /// <summary>A subscript as a number, to compute with or to compare with data.</summary>
    public static Real ToReal(Subscript i) =>
        i.IsConstant ? i.Constant : new Real(Recorder.Current.Append(new Node(Op.Counter) { At = i }));

    public static Real Select(Flag condition, Real then, Real otherwise) =>
        new(Simplifier.Apply(Op.Select, condition.Node, then.Node, otherwise.Node));

    public static Real Sqrt(Real x) => Real.Apply(Op.Sqrt, x);

    public static Real Abs(Real x) => Real.Apply(Op.Abs, x);

    public static Real Log(Real x) => Real.Apply(Op.Log, x);

    public static Real Square(Real x) => x * x;

    /// <summary>
    /// x, or 0 if it is tiny. Left alone, a transient would decay into subnormal numbers, which are slow.
    /// </summary>
    public static Real WithoutSubnormal(Real x) => Select(Abs(x) < Precision.Smallest, 0, x);

    /// <summary>The smaller; <paramref name="b"/> if either is NaN.</summary>
    public static Real Min(Real a, Real b) => Select(a < b, a, b);

    /// <summary>The larger; <paramref name="b"/> if either is NaN.</summary>
    public static Real Max(Real a, Real b) => Select(a > b, a, b);

    /// <summary>Limits x to a range. A NaN stays NaN.</summary>
    public static Real Clamp(Real x, Real low, Real high) => Min(high, Max(low, x));

    /// <summary>
    /// In a float export, x as a double. An operation is done in double when all its variable operands are.
    /// </summary>
    public static Real Widen(Real x) => Real.Apply(Op.Widen, x);

    /// <summary>In a float export, x as a float.</summary>
    public static Real Narrow(Real x) => Real.Apply(Op.Narrow, x);

    /// <summary>
    /// Whether no value is NaN, infinite, or too large: by default, so large that products of a few of them would
    /// overflow.
    /// </summary>
    public static Flag InRange(IEnumerable<Real> values, double? limit = null) =>
        SumOfMagnitudes(values) <= (limit ?? Precision.Largest);

    // Adds the second half onto the first, until few terms are left.
    private static Real SumInHalves(Real[] terms)
    {
        const int Register = 8;
        Vec sums = Scratch("partial_sums", terms.Length);
        sums.Set(terms);
        int count = terms.Length;
        while (count >= 2 * Register)
        {
            // Whole registers are kept, so that each is read as it was written.
            int kept = Register * (int)Math.Ceiling(count / (2.0 * Register));
            Loop(count - kept, i => sums[i] += sums[i + kept]);
            count = kept;
        }
        return Sum(sums.Slice(0, count).Read());
    }

    // Each pass has its own scope, so that a guard clause skips the rest of that pass alone.
    private static IEnumerable<Subscript> Unrolled(int from, int end)
    {
        for (int i = from; i < end; i++)
        {
            using (Recorder.Current.Scope())
                yield return i;
        }
    }

    // Yields once: the body is recorded one time, with the counter as its subscript.
    private static IEnumerable<Subscript> Rolled(Subscript from, Subscript end)
    {
        using (Recorder.Current.Scope())
            yield return Recorder.Current.OpenLoop(from, end);
    }

    private static bool Unrolls(Subscript from, Subscript end) =>
        from.IsConstant && end.IsConstant && end.Constant - from.Constant <= Recorder.Current.Target.LongestUnrolled;
}
