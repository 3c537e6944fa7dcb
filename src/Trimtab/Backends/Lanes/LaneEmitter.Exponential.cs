using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

// exp and tanh with no branch, for Gaussians and networks. Each is within a few rounding errors of the true value.
internal sealed partial class LaneEmitter
{
    private const double Ln2 = 0.6931471805599453;

    // ln 2 − Ln2
    private const double Ln2Tail = 2.3190468138462996e-17;
    private const int ExponentBias = 1023;
    private const int FractionBits = 52;

    // These give the exponent field of 2ᵏ all zeros and all ones, and so the results 0 and ∞. A result is
    // therefore 0 below 2e-308, and ∞ above 1.3e308.

    private const double LeastExponent = -709.1;
    private const double GreatestExponent = 709.9;

    // Beyond this, tanh is ±1 to rounding.
    private const double SaturatedTanh = 20;

    // On |r| ≤ ½·ln 2, the Taylor series of eʳ − 1 is exact to rounding at this degree.
    private const int ExponentialDegree = 13;

    // eˣ = 2ᵏ·(1 + p), with p = eʳ − 1 and r = x − k·ln 2.
    // tanh x = m/(m + 2), with m = e²ˣ − 1 = 2ᵏ·p + (2ᵏ − 1), which loses no digits near 0.
    private void EmitExponential(Node node)
    {
        bool isTanh = node.Op == Op.Tanh;
        LocalBuilder[] r = Acquire(Number);
        LocalBuilder[] power = Acquire(Number);
        LocalBuilder[] result = LocalsOf(node);

        Assign(r, copy => Push(node.A!, copy));
        ClampInPlace(r, isTanh ? -SaturatedTanh : LeastExponent, isTanh ? SaturatedTanh : GreatestExponent);
        if (isTanh)
            Assign(r, copy => PushSum(r, r, copy));
        ReduceByPowerOfTwo(r, power, k: result);
        SumExponentialSeries(r, result);
        Assign(result, copy =>
        {
            PushLocal(power, copy);
            PushLocal(result, copy);
            if (!isTanh)
            {
                // As a product, an infinite 2ᵏ stays infinite whatever the sign of p.
                AddConstant(1);
                Apply(nameof(Vector128.Multiply), 2);
                return;
            }

            PushLocal(power, copy);
            AddConstant(-1);
            MultiplyAdd();
        });
        if (isTanh)
        {
            Assign(result, copy =>
            {
                PushLocal(result, copy);
                PushLocal(result, copy);
                AddConstant(2);
                Apply(nameof(Vector128.Divide), 2);
            });
        }

        Release(r);
        Release(power);
    }

    // A NaN fails both comparisons, and so stays.
    private void ClampInPlace(LocalBuilder[] x, double low, double high)
    {
        void Limit(string comparison, double end) => Assign(x, copy =>
            {
                PushLocal(x, copy);
                PushConstant(end);
                Apply(comparison, 2);
                PushConstant(end);
                PushLocal(x, copy);
                Apply(nameof(Vector128.ConditionalSelect), 3);
            });

        Limit(nameof(Vector128.LessThan), low);
        Limit(nameof(Vector128.GreaterThan), high);
    }

    // Replaces x by r, and finds 2ᵏ. k is working space.
    private void ReduceByPowerOfTwo(LocalBuilder[] x, LocalBuilder[] power, LocalBuilder[] k)
    {
        // Rounding leaves k + 1023 in the low bits, and shifting those into the exponent field gives 2ᵏ.
        Assign(power, copy =>
        {
            PushLocal(x, copy);
            PushConstant(1 / Ln2);
            PushConstant(Rounder + ExponentBias);
            MultiplyAdd();
        });
        Assign(k, copy =>
        {
            PushLocal(power, copy);
            AddConstant(-(Rounder + ExponentBias));
        });
        Assign(power, copy =>
        {
            PushLocal(power, copy);
            Il.Emit(OpCodes.Ldc_I4, FractionBits);
            Il.Emit(OpCodes.Call, compiler.Vectors.Operator("op_LeftShift"));
        });

        // r = (x − k·Ln2) − k·Ln2Tail
        Assign(x, copy =>
        {
            PushLocal(k, copy);
            PushConstant(-Ln2Tail);
            PushLocal(k, copy);
            PushConstant(-Ln2);
            PushLocal(x, copy);
            MultiplyAdd();
            MultiplyAdd();
        });
    }

    // eʳ − 1 = r + r²·(c₂ + c₃r + r²·(c₄ + c₅r + …)), with cₖ = 1/k!. Taking the terms in pairs halves the chain of
    // operations that wait for each other.
    private void SumExponentialSeries(LocalBuilder[] r, LocalBuilder[] result)
    {
        static double InverseFactorial(int k) =>
            1 / Enumerable.Range(1, k).Aggregate(1.0, (product, factor) => product * factor);
        void PushPair(int degree, int copy)
        {
            PushLocal(r, copy);
            PushConstant(InverseFactorial(degree + 1));
            PushConstant(InverseFactorial(degree));
            MultiplyAdd();
        }

        LocalBuilder[] rSquared = Acquire(Number);
        Assign(rSquared, copy => PushProduct(r, r, copy));
        Assign(result, copy => PushPair(ExponentialDegree - 1, copy));
        foreach (int degree in Enumerable.Range(0, ExponentialDegree / 2).Select(pair => 2 * pair).Reverse())
        {
            Assign(result, copy =>
            {
                PushLocal(result, copy);
                PushLocal(rSquared, copy);
                if (degree > 0)
                    PushPair(degree, copy);
                else
                    PushLocal(r, copy);
                MultiplyAdd();
            });
        }

        Release(rSquared);
    }

    private void PushSum(LocalBuilder[] a, LocalBuilder[] b, int copy)
    {
        PushLocal(a, copy);
        PushLocal(b, copy);
        Apply(nameof(Vector128.Add), 2);
    }
}
