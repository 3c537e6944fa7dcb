using System.Reflection.Emit;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

// Sines dominate a typical sweep. This one is within 4e-16 of the true value for arguments up to 1e12. A larger one is
// left to the scalar function, in its own lane only, so a wild lane cannot change how its neighbours are rounded.
internal sealed partial class LaneEmitter
{
    // 1.5·2⁵². Adding it rounds to a whole number, and leaves that number in the low bits.
    private const double Rounder = 6755399441055744;

    private const double LargestReduced = 1e12;
    private const int SignBit = 63;

    // π − Math.PI
    private const double PiTail = 1.2246467991473532e-16;

    // A Chebyshev fit of (sin r − r)/r³ as a polynomial in r², on |r| ≤ π/2, from the highest power down.
    private static readonly double[] SineSeries =
    [
        2.7314368769379893e-15,
        -7.643969663988074e-13,
        1.6058977292642743e-10,
        -2.505210761669045e-08,
        2.7557319219160833e-06,
        -0.00019841269841254966,
        0.008333333333333316,
        -0.16666666666666666,
    ];

    /// <summary>Of two cells, the results and their arguments, mends each lane whose argument is too large.</summary>
    public static void ReplaceLargeSines(ref double cells, int lanes, Op op)
    {
        Span<double> values = MemoryMarshal.CreateSpan(ref cells, 2 * lanes);
        for (int lane = 0; lane < lanes; lane++)
        {
            if (Math.Abs(values[lanes + lane]) > LargestReduced)
                values[lane] = Operations.Apply(op, values[lanes + lane], 0);
        }
    }

    // sin x = (−1)ᵏ·sin(x − kπ) and cos x = (−1)ᵏ·sin(x − (k − ½)π), with k chosen so that the argument is within ±π/2.
    private void EmitSine(Node node)
    {
        LocalBuilder[] kPlusRounder = Acquire(Number);
        LocalBuilder[] r = Acquire(Number);
        LocalBuilder[] rSquared = Acquire(Number);
        LocalBuilder[] result = LocalsOf(node);

        ReduceArgument(node, kPlusRounder, halfTurns: rSquared, r);
        Assign(rSquared, copy => PushProduct(r, r, copy));

        // (−1)ᵏ·sin r = sin((−1)ᵏ·r), so the lowest bit of k flips the sign of r.
        Assign(r, copy =>
        {
            PushLocal(r, copy);
            PushLocal(kPlusRounder, copy);
            Il.Emit(OpCodes.Ldc_I4, SignBit);
            Il.Emit(OpCodes.Call, compiler.Vectors.Operator("op_LeftShift"));
            Apply(nameof(Vector128.Xor), 2);
        });

        SumSineSeries(r, rSquared, result);
        Release(kPlusRounder);
        Release(r);
        Release(rSquared);
        if (compiler.MendsLargeAngles)
            MendLargeSines(node, result);
        else
            NoteLargeAngles(node);
    }

    // A mask that is set somewhere if any lane's argument is too large.
    private void PushLargeAngles(Node node)
    {
        for (int copy = 0; copy < Copies; copy++)
        {
            Push(node.A!, copy);
            Apply(nameof(Vector128.Abs), 1);
            PushConstant(LargestReduced);
            Apply(nameof(Vector128.GreaterThan), 2);
            if (copy > 0)
                Apply(nameof(Vector128.BitwiseOr), 2);
        }
    }

    private void NoteLargeAngles(Node node) => WriteMemory(compiler.LargeAngleCell, 0, () =>
        {
            PushLargeAngles(node);
            PushMemory(compiler.LargeAngleCell, 0);
            Apply(nameof(Vector128.BitwiseOr), 2);
        });

    private void MendLargeSines(Node node, LocalBuilder[] result)
    {
        Label done = Il.DefineLabel();
        PushLargeAngles(node);
        Apply(nameof(Vector128.ExtractMostSignificantBits), 1);
        Il.Emit(OpCodes.Brfalse, done);
        WriteCopies(compiler.OperandCells, copy => PushLocal(result, copy));
        WriteCopies(compiler.OperandCells + 1, copy => Push(node.A!, copy));
        CallOnOperands(nameof(ReplaceLargeSines), node.Op);
        Assign(result, copy => PushMemory(compiler.OperandCells, copy));
        Il.MarkLabel(done);
    }

    // Finds k, and the remainder r within ±π/2. halfTurns is working space.
    private void ReduceArgument(Node node, LocalBuilder[] kPlusRounder, LocalBuilder[] halfTurns, LocalBuilder[] r)
    {
        Node x = node.A!;
        bool isCosine = node.Op == Op.Cos;

        // k = round(x/π) for a sine, and round(x/π + ½) for a cosine.
        Assign(kPlusRounder, copy =>
        {
            Push(x, copy);
            PushConstant(1 / Math.PI);
            PushConstant(isCosine ? 0.5 : Rounder);
            MultiplyAdd();
            if (isCosine)
                AddConstant(Rounder);
        });

        // halfTurns = k for a sine, and k − ½ for a cosine.
        Assign(halfTurns, copy =>
        {
            PushLocal(kPlusRounder, copy);
            AddConstant(-Rounder);
            if (isCosine)
                AddConstant(-0.5);
        });

        // r = (x − halfTurns·Math.PI) − halfTurns·PiTail. With π in two parts, a large x loses no digits.
        Assign(r, copy =>
        {
            PushLocal(halfTurns, copy);
            PushConstant(-PiTail);
            PushLocal(halfTurns, copy);
            PushConstant(-Math.PI);
            Push(x, copy);
            MultiplyAdd();
            MultiplyAdd();
        });
    }

    // sin r = r³·P(r²) + r, with the polynomial P summed by Horner's rule.
    private void SumSineSeries(LocalBuilder[] r, LocalBuilder[] rSquared, LocalBuilder[] result)
    {
        Assign(result, copy =>
        {
            PushLocal(rSquared, copy);
            PushConstant(SineSeries[0]);
            PushConstant(SineSeries[1]);
            MultiplyAdd();
        });
        foreach (double coefficient in SineSeries.AsSpan(2))
        {
            Assign(result, copy =>
            {
                PushLocal(result, copy);
                PushLocal(rSquared, copy);
                PushConstant(coefficient);
                MultiplyAdd();
            });
        }
        Assign(result, copy =>
        {
            PushProduct(r, rSquared, copy);
            PushLocal(result, copy);
            PushLocal(r, copy);
            MultiplyAdd();
        });
    }

    private void PushProduct(LocalBuilder[] a, LocalBuilder[] b, int copy)
    {
        PushLocal(a, copy);
        PushLocal(b, copy);
        Apply(nameof(Vector128.Multiply), 2);
    }

    private void AddConstant(double value)
    {
        PushConstant(value);
        Apply(nameof(Vector128.Add), 2);
    }
}
