using System.Runtime.Intrinsics;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>
/// Finds the loops of a scalar kernel whose passes do not depend on each other, and so can be done at once.
/// </summary>
internal static class WideLoop
{
    // On a shorter array the second copy of the loop would cost more to compile than it saves.
    private const int ShortestArray = 16;

    /// <summary>How many passes one register holds.</summary>
    public static int Passes =>
        Vector512.IsHardwareAccelerated ? 8
        : Vector256.IsHardwareAccelerated ? 4
        : 2;

    public static bool Suits(Node loop)
    {
        List<Node> body = loop.Body!.Nodes;
        Node[] accesses = [.. body.Where(node => node.Op is Op.Load or Op.Store)];
        bool IsSafeStore(Node store) =>
            StrideOf(store, loop) == 1
            && store.Storage!.Length >= ShortestArray
            && Array.TrueForAll(accesses, other => !MayMeetInAnotherPass(store, other));
        bool IsSupported(Node node) =>
            node.Op switch
            {
                Op.Load => StrideOf(node, loop) is 0 or 1,
                Op.Store => IsSafeStore(node) && !node.A!.IsFlag,
                Op.Select => node.A!.IsFlag && !node.B!.IsFlag && !node.C!.IsFlag,
                _ => node.IsElementwise,
            };

        // A truth value from outside the loop is an integer, and no mask.
        bool HasOwnFlags(Node node) => node.Operands.All(operand => !operand.IsFlag || operand.Block == loop.Body);
        return Vector128.IsHardwareAccelerated && body.TrueForAll(node => IsSupported(node) && HasOwnFlags(node));
    }

    /// <summary>How far a load or a store moves from one pass to the next.</summary>
    public static int StrideOf(Node access, Node loop) =>
        access.At.Terms.Where(term => term.Loop == loop).Sum(term => term.Factor);

    private static bool MayMeetInAnotherPass(Node store, Node other)
    {
        if (other.Storage != store.Storage)
            return false;
        if (!other.At.Terms.SequenceEqual(store.At.Terms))
            return true;
        int distance = Math.Abs(other.At.Constant - store.At.Constant);
        return distance > 0 && distance < Passes;
    }
}
