using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>
/// Decides which vectors of a procedure stay in registers, and for how long. Left to itself the JIT spills them to a
/// stack that is not aligned for them, which costs more than the arithmetic. So the value needed last is sent to an
/// aligned cell instead, and read from there (Belady's rule).
/// </summary>
internal sealed class RegisterPlan
{
    // The working values of a sine or an exponential.
    private const int SeriesTemporaries = 3;

    // An instruction's position is its index here.
    private readonly List<Node> nodes;
    private readonly Dictionary<Node, int> positions = [];

    // The position of the last instruction in a node's body, or its own if it has none.
    private readonly Dictionary<Node, int> ends = [];

    // The positions at which each value is read.
    private readonly Dictionary<Node, List<int>> uses = [];

    // The last position at which an evicted value is still in its register.
    private readonly Dictionary<Node, int> evictedAt = [];
    private readonly HashSet<Node> rereadLoads = [];

    /// <param name="body">The procedure.</param>
    /// <param name="registers">How many values fit in registers at once.</param>
    /// <param name="inputs">The values that an instruction reads.</param>
    public RegisterPlan(Block body, int registers, Func<Node, IEnumerable<Node>> inputs)
    {
        nodes = body.Flatten();
        NumberInstructions();
        FindUses(inputs);
        Allocate(registers);
    }

    public int PositionOf(Node node) => positions[node];

    /// <summary>Whether a load need not be made at all, because each use can read its cell.</summary>
    public bool IsReread(Node load) => rereadLoads.Contains(load);

    public bool IsEvicted(Node value) => evictedAt.ContainsKey(value);

    public bool IsInRegisterAt(Node value, int position) =>
        position <= evictedAt.GetValueOrDefault(value, int.MaxValue);

    /// <summary>How many other values can stay in registers while an instruction runs.</summary>
    private static int RoomDuring(Node node, int registers)
    {
        bool jumps = node.Op is Op.If or Op.For or Op.Repeat;
        bool calls = node.Op == Op.Call || (!node.TimeOnly && LaneShape.IsByLane(node.Op));
        if (jumps || calls)
            return 0;

        // One register is for the result.
        int taken = node.Op is Op.Sin or Op.Cos or Op.Exp or Op.Tanh ? 1 + SeriesTemporaries : 1;
        return Math.Max(registers - taken, 0);
    }

    private static bool MayOverwrite(Node node, Node load)
    {
        if (node.Op == Op.Call)
            return true;
        if (node.Op != Op.Store || node.Storage != load.Storage)
            return false;
        return !node.At.IsConstant || !load.At.IsConstant || node.At.Constant == load.At.Constant;
    }

    private void NumberInstructions()
    {
        for (int position = 0; position < nodes.Count; position++)
        {
            Node node = nodes[position];
            positions[node] = position;
            ends[node] = position + (node.Body?.Flatten().Count ?? 0);
        }
    }

    private void FindUses(Func<Node, IEnumerable<Node>> inputs)
    {
        foreach (Node node in nodes)
        {
            // A repeat reads its condition after its body.
            int readAt = node.Op == Op.Repeat ? ends[node] + 1 : positions[node];
            foreach (Node input in inputs(node).Where(positions.ContainsKey))
            {
                uses.TryAdd(input, []);
                uses[input].Add(readAt);
            }
        }
    }

    private void Allocate(int registers)
    {
        var inRegisters = new List<Node>();
        for (int now = 0; now < nodes.Count; now++)
        {
            Node node = nodes[now];
            MakeRoom(inRegisters, RoomDuring(node, registers), now);
            if (node.TimeOnly || !uses.ContainsKey(node))
                continue;
            if (node is { Op: Op.Load, SpillCell: < 0 } && !IsOverwrittenBeforeLastUse(node))
                rereadLoads.Add(node);
            else
                inRegisters.Add(node);
        }
    }

    private void MakeRoom(List<Node> inRegisters, int room, int now)
    {
        inRegisters.RemoveAll(value => LastUse(value) <= now);
        while (inRegisters.Count > room)
        {
            Node neededLast = inRegisters.MaxBy(value => NextUse(value, now))!;
            inRegisters.Remove(neededLast);
            evictedAt[neededLast] = now;
        }
    }

    private int LastUse(Node value) => uses[value].Max();

    private int NextUse(Node value, int now) => uses[value].Where(use => use > now).Min();

    private bool IsOverwrittenBeforeLastUse(Node load)
    {
        if (load.Storage!.Kind is StorageKind.Setting or StorageKind.Table)
            return false;
        int lastUse = LastUse(load);
        for (int i = positions[load] + 1; i < lastUse; i++)
        {
            // A use inside a loop comes round again, so the whole loop counts.
            Node node = nodes[i];
            if (node.Op is Op.For or Op.Repeat)
                lastUse = Math.Max(lastUse, ends[node] + 1);
            if (MayOverwrite(node, load))
                return true;
        }
        return false;
    }
}
