using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Numerics;

/// <summary>
/// Tells whether a small symmetric matrix X is positive definite, and if not gives a vector that shows it.
/// </summary>
internal sealed class DefinitenessTest
{
    private readonly Mat matrix;
    private readonly Var fails = ScratchVar("is_indefinite");
    private readonly Procedure test;

    public DefinitenessTest(int size)
    {
        matrix = Scratch("tested", size, size);
        Witness = Scratch("witness", size);
        test = new Procedure("test_definite", RecordTest);
    }

    /// <summary>After a test that failed, a unit vector v for which vᵀXv is not positive.</summary>
    public Vec Witness { get; }

    public Flag Fails(Func<int, int, Real> lowerEntry)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
                matrix[i, j] = lowerEntry(i, j);
        }

        test.Call();
        return fails.IsSet;
    }

    private void RecordTest()
    {
        int n = matrix.Rows;
        var factors = new Ldl(Scratch("factors", n, n));
        fails.IsSet = factors.FactorAndCountPositive((i, j) => matrix[i, j]) < n;
        SkipRestUnless(fails.IsSet);

        Vec v = Scratch("direction", n);
        factors.FindWeakDirection(v);
        Real inverseLength = 1 / Sqrt(v.Dot(v));
        Witness.Set(i => inverseLength * v[i]);
    }
}
