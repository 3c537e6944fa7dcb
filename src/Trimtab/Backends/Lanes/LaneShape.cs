using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>
/// How trials are laid across SIMD registers. One vector alone leaves the core waiting on latency,
/// so each instruction is issued for several. Every shape rounds alike, so results do not depend on it.
/// </summary>
/// <param name="Name">The instruction set.</param>
/// <param name="Width">The doubles in one vector.</param>
/// <param name="Copies">The vectors that advance together.</param>
internal sealed record LaneShape(string Name, int Width, int Copies)
{
    // Vector registers that are left free for an instruction's operands.
    private const int OperandRegisters = 2;

    /// <summary>The widest that this processor runs with fused multiply-add, or null.</summary>
    public static LaneShape? Best { get; } = FindBest();

    public int Lanes => Width * Copies;

    /// <summary>How many values fit in the vector registers, besides operands and one mask.</summary>
    public int ValuesInRegisters => (Registers - OperandRegisters - Copies) / Copies;

    // AVX2 has 16 vector registers; AVX-512 and NEON have 32.
    private int Registers => Width == 4 ? 16 : 32;

    /// <summary>Whether an operation has no vector form, and is computed one lane at a time.</summary>
    public static bool IsByLane(Op op) => op is Op.Power or Op.Remainder or Op.Log or (>= Op.Tan and <= Op.Cosh);

    /// <summary>
    /// At most 8 lanes. A large model has enough work that need not wait, and is limited by the cache.
    /// </summary>
    public LaneShape ForLargeModel() => this with { Copies = Math.Min(Copies, 8 / Width) };

    private static LaneShape? FindBest()
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
            return null;
        if (Avx512F.IsSupported)
            return new("AVX-512", Width: 8, Copies: 2);
        if (Avx2.IsSupported && Fma.IsSupported)
            return new("AVX2", Width: 4, Copies: 2);
        if (AdvSimd.Arm64.IsSupported)
            return new("NEON", Width: 2, Copies: 4);
        return null;
    }
}
