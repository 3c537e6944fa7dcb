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
        List<Node> statements = WithValuesBesideStores(block);
        block.Nodes.Clear();
        Block? part = null;
        int room = 0;
        var reloads = new Reloads();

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
            reloads.Take(node, part);
            node.Block = part;

            part.Nodes.Add(node);
            room -= size;
        }
    }

    // A long list of values is worked out first and stored afterwards, so each would cross a cut through memory.
    private static List<Node> WithValuesBesideStores(Block block)
    {
        bool CanWait(Node value) =>
            value is { Uses: 1, IsElementwise: true, TimeOnly: false }
            && value.Block == block
            && value.Operands.All(operand => operand.IsConstant || operand.Uses > 1);

        HashSet<Node> waiting =
        [
            .. block.Nodes.Where(node => node.Op == Op.Store).Select(store => store.A!).Where(CanWait),
        ];
        List<Node> ordered = [];
        foreach (Node node in block.Nodes.Where(node => !waiting.Contains(node)))
        {
            if (node.Op == Op.Store && waiting.Contains(node.A!))
                ordered.Add(node.A!);
            ordered.Add(node);
        }
        return ordered;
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
