namespace Trimtab.Tests.Support;

internal static class Near
{
    /// <summary>Each value is within an absolute tolerance. NaN fails.</summary>
    public static void Equal(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= tolerance))
                Assert.Fail($"At {i}: expected {expected[i]:R} within {tolerance}, but got {actual[i]:R}.");
        }
    }

    /// <summary>Each value is within a share of what is expected.</summary>
    public static void Relative(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double share)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
            Equal([expected[i]], [actual[i]], share * Math.Abs(expected[i]));
    }
}
