using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>Cuts a long procedure into calls of shorter ones. Loops stay whole.</summary>
internal static class Outliner
{
    // SIMD code spells these functions out, each in about this many instructions.
    private const int FunctionSize = 14;

    public static void Cut(Procedure procedure, int longest)
    {
        // The rare branches go first, which may leave the usual path whole.
        Block body = procedure.Body!;
        if (body.Nodes.Sum(Size) > longest)
            MoveOutRareBranches(body, procedure.Name, longest);
        Cut(body, procedure.Name, longest);
    }

    private static void MoveOutRareBranches(Block block, string name, int longest)
    {
        foreach (Node branch in block.Nodes.Where(node => node.Op == Op.If))
        {
            if (branch.IsRare)
                MoveToParts(branch.Body!, $"{name}_rare", longest);
            else
                MoveOutRareBranches(branch.Body!, name, longest);
        }
    }

    private static int Size(Node node)
    {
        if (node.Body is not null)
            return 1 + node.Body.Nodes.Sum(Size);
        return node is { Op: Op.Sin or Op.Cos or Op.Exp or Op.Tanh, TimeOnly: false } ? FunctionSize : 1;
    }

    private static void Cut(Block block, string name, int longest)
    {
        if (block.Nodes.Sum(Size) > longest)
            MoveToParts(block, name, longest);
    }

    private static void MoveToParts(Block block, string name, int longest)
    {
        Node[] statements = [.. block.Nodes];
        block.Nodes.Clear();
        Block? part = null;
        int room = 0;
        foreach (Node node in statements)
        {
            if (node.Op == Op.If)
                Cut(node.Body!, name, longest);
            int size = Size(node);
            if (part is null || size > room)
            {
                part = AppendCallToNewPart(block, name);
                room = longest;
            }
            node.Block = part;
            part.Nodes.Add(node);
            room -= size;
        }
    }

    private static Block AppendCallToNewPart(Block caller, string name)
    {
        var part = new Block(null, Op.Call);
        var callee = new Procedure($"{name}_part", () => { }) { Body = part };
        var call = new Node(Op.Call)
        {
            Callee = callee,
            Block = caller,
            Live = true,
        };
        caller.Nodes.Add(call);
        return part;
    }
}
