using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>
/// Lets each part of a cut block load a cell for itself while that still holds its value. Otherwise the value would be
/// copied to another cell, only to cross the cut.
/// </summary>
internal sealed class Reloads
{
    // The loads so far whose arrays have not been written since.
    private readonly HashSet<Node> valid = [];

    /// <summary>Takes the block's next instruction, just before it is added to its part.</summary>
    public void Take(Node node, Block part)
    {
        if (node.Body is null)
        {
            node.A = InPart(node.A, part);
            node.B = InPart(node.B, part);
            node.C = InPart(node.C, part);
        }

        if (node is { Op: Op.Load, At.IsConstant: true, TimeOnly: false, Storage.Kind: not StorageKind.Scratch })
            valid.Add(node);
        foreach (Storage written in WrittenBy(node).Distinct())
            valid.RemoveWhere(load => load.Storage == written);
    }

    private static IEnumerable<Storage> WrittenBy(Node node) =>
        node.Op switch
        {
            Op.Store => [node.Storage!],
            Op.Call => node.Callee!.Body!.Nodes.SelectMany(WrittenBy),
            _ => node.Body?.Nodes.SelectMany(WrittenBy) ?? [],
        };

    private Node? InPart(Node? operand, Block part)
    {
        if (operand is null || operand.Block == part || !valid.Contains(operand))
            return operand;

        if (--operand.Uses == 0)
            operand.Block!.Nodes.Remove(operand);
        var reload = new Node(Op.Load)
        {
            Storage = operand.Storage,
            At = operand.At,
            Wide = operand.Wide,
            Block = part,
            Live = true,
            Uses = 1,
        };
        part.Nodes.Add(reload);
        return reload;
    }
}
