namespace Trimtab.Kernels;

/// <summary>The thresholds that depend on the number type.</summary>
/// <param name="Epsilon">The spacing of numbers near 1.</param>
/// <param name="Smallest">Below this a sum of squares counts as zero.</param>
/// <param name="LargestSample">Above this a sample is a sensor's fault code, and is refused.</param>
/// <param name="Largest">Above this a term of the model is refused.</param>
/// <param name="LargestEstimate">Above this an estimate has left all reason, in any units.</param>
/// <param name="Overflow">
/// Above this a command has overflowed. It exceeds Largest³, so one accepted sample cannot get there.
/// </param>
/// <param name="Excitation">ε in the test G − εD ≻ 0.</param>
internal sealed record Thresholds(
    double Epsilon,
    double Smallest,
    double LargestSample,
    double Largest,
    double LargestEstimate,
    double Overflow,
    double Excitation
)
{
    public static Thresholds Double { get; } =
        new(
            Epsilon: 2.220446049250313e-16,
            Smallest: 1e-140,
            LargestSample: 1e30,
            Largest: 1e60,
            LargestEstimate: 1e60,
            Overflow: 1e200,
            Excitation: 1e-9
        );

    public static Thresholds Single { get; } =
        new(
            Epsilon: 1.1920928955078125e-7,
            Smallest: 1e-30,
            LargestSample: 1e12,
            Largest: 1e12,
            LargestEstimate: 1e24,
            Overflow: 1e37,
            Excitation: 1e-4
        );
}

/// <summary>What a kernel is recorded for.</summary>
/// <param name="Precision">The thresholds of its number type.</param>
/// <param name="LongestUnrolled">Loops up to this count are unrolled.</param>
/// <param name="LongestUnrolledFill">The same for a loop that only fills an array, whose body is short.</param>
/// <param name="LongestProcedure">
/// Procedures with more instructions are cut up, because the JIT stops optimising long methods.
/// </param>
internal sealed record Target(Thresholds Precision, int LongestUnrolled, int LongestUnrolledFill, int LongestProcedure)
{
    /// <summary>Whether the code may have to fit in a microcontroller.</summary>
    public bool FavoursSize { get; private init; }

    /// <summary>From this many alike values on, they are stored by a loop. See <see cref="Rerolling"/>.</summary>
    public int ShortestRerolled { get; private init; } = int.MaxValue;

    /// <summary>From this many terms on, a sum is taken in parts that need not wait for each other.</summary>
    public int ShortestSplitSum { get; private init; } = int.MaxValue;

    /// <summary>Scalar IL and the interpreter.</summary>
    public static Target Managed { get; } =
        new(Thresholds.Double, LongestUnrolled: 6, LongestUnrolledFill: 12, LongestProcedure: 2000)
        {
            ShortestRerolled = 16,
            ShortestSplitSum = 48,
        };

    /// <summary>Each instruction is emitted several times for SIMD lanes, so procedures are cut shorter.</summary>
    public static Target Lanes { get; } =
        new(Thresholds.Double, LongestUnrolled: 6, LongestUnrolledFill: 12, LongestProcedure: 550);

    /// <summary>Exported C, which no JIT compiles, so procedures stay whole.</summary>
    public static Target C(Thresholds precision) =>
        new(precision, LongestUnrolled: 4, LongestUnrolledFill: 3, LongestProcedure: int.MaxValue)
        {
            FavoursSize = true,
        };
}
