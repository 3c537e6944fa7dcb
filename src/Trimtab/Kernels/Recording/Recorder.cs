using System.Runtime.CompilerServices;
using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>
/// Collects the instructions of one kernel. It is ambient on its thread, so that laws read as arithmetic.
/// An operation already computed is reused, and so is a cell's value that <see cref="KnownCells"/> has at hand.
/// </summary>
internal sealed class Recorder : IDisposable
{
    [ThreadStatic]
    private static Recorder? current;

    // The recording that this one interrupted, if any. It resumes when this one is disposed.
    private readonly Recorder? interrupted = current;
    private readonly List<Storage> storages = [];
    private readonly HashSet<string> keptNames = [];
    private readonly Dictionary<long, Node> constantsByBits = [];
    private readonly HashSet<Node> computed = new(new SameOperation());
    private readonly KnownCells knownCells = new();
    private readonly Dictionary<(Type, int), object> shared = [];

    // Where the next instruction goes. Both are null outside a procedure.
    private Procedure? procedure;
    private Block? block;

    // Declares an array in place of each scratch array. Null but within KeepingScratch.
    private Func<string, int, bool, Vec>? keepScratch;

    public Recorder(Target target)
    {
        Target = target;
        current = this;
    }

    public static Recorder Current => current ?? throw new InvalidOperationException("No kernel is being recorded.");

    public Target Target { get; }

    public Thresholds Precision => Target.Precision;

    private Block Open => block ?? throw new InvalidOperationException("Instructions belong inside a procedure.");

    public void Dispose() => current = interrupted;

    /// <summary>Records the procedures that the host will call, and all that they call.</summary>
    public Kernel Finish(params IEnumerable<Procedure?> entries)
    {
        Procedure[] roots = [.. entries.OfType<Procedure>()];
        foreach (Procedure entry in roots)
            RecordBody(entry);
        return new Kernel(roots, storages, Target);
    }

    public Storage Declare(StorageKind kind, string name, int length, bool wide, double[]? values)
    {
        if (kind == StorageKind.Scratch && keepScratch is { } keep)
            return keep($"{name}_{storages.Count}", length, wide).Storage;

        bool isKept = kind is StorageKind.State or StorageKind.Cache or StorageKind.Flow;
        if (isKept && !keptNames.Add(name))
            throw new InvalidOperationException($"The state '{name}' is declared twice. Give each part its own owner.");

        var storage = new Storage(kind, name, length)
        {
            Wide = wide,
            Values = values,
            Home = block,
        };
        storages.Add(storage);
        knownCells.Add(storage);
        return storage;
    }

    /// <summary>
    /// Makes something, with each scratch array that it declares meanwhile declared by another means.
    /// </summary>
    public T KeepingScratch<T>(Func<string, int, bool, Vec> declare, Func<T> create)
    {
        keepScratch = declare;
        T made = create();
        keepScratch = null;
        return made;
    }

    /// <summary>The arrays of one kind that have been declared so far, in order.</summary>
    public Vec[] Declared(StorageKind kind) =>
        [.. storages.Where(s => s.Kind == kind).Select(s => new Vec(s, 0, s.Length))];

    /// <summary>The kernel's one helper of a type and size, which is made at its first use.</summary>
    public T Shared<T>(int size, Func<T> create)
        where T : class
    {
        if (!shared.TryGetValue((typeof(T), size), out object? helper))
            shared[(typeof(T), size)] = helper = create();
        return (T)helper;
    }

    /// <summary>The one node of this number, so that equal constants are equal by reference.</summary>
    public Node Constant(double value)
    {
        // Adding 0 turns −0 into 0.
        double normalised = value + 0.0;
        long bits = BitConverter.DoubleToInt64Bits(normalised);
        if (constantsByBits.TryGetValue(bits, out Node? known))
            return known;

        var constant = new Node(Op.Constant) { Value = normalised };
        constantsByBits[bits] = constant;
        return constant;
    }

    /// <summary>Appends an operation, unless the same one has been computed and is still in scope.</summary>
    public Node Compute(Op op, Node a, Node? b, Node? c)
    {
        var node = new Node(op)
        {
            A = a,
            B = b,
            C = c,
            Wide = IsDoneInDouble(op, a, b, c),
            TimeOnly = AllowsTimeOnly(a) && AllowsTimeOnly(b) && AllowsTimeOnly(c),
        };
        if (computed.TryGetValue(node, out Node? same))
        {
            if (IsInScope(same))
                return same;
            computed.Remove(same);
        }
        computed.Add(node);
        return Append(node);
    }

    public Node Load(Storage storage, Subscript at)
    {
        if (at.IsConstant && storage.Kind == StorageKind.Table)
            return Constant(storage.Values![at.Constant]);
        if (knownCells.Find(storage, at, Open) is { } known)
            return known;

        var load = new Node(Op.Load)
        {
            Storage = storage,
            At = at,
            Wide = storage.Wide,
            TimeOnly = storage.Kind == StorageKind.Time,
        };
        Append(load);
        if (!Open.IsDiscarded)
            knownCells.NoteLoad(load);
        return load;
    }

    /// <summary>Whether the cell that a load read is sure to hold the same value now.</summary>
    public bool IsStillInMemory(Node load) => knownCells.Find(load.Storage!, load.At, Open) == load;

    public void Store(Storage storage, Subscript at, Node value)
    {
        if (Open.IsDiscarded)
            return;
        Node converted = Simplifier.Apply(storage.Wide ? Op.Widen : Op.Narrow, value);

        // Storing what a cell is known to hold changes nothing.
        if (knownCells.Find(storage, at, Open) == converted)
            return;

        // Scratch that was declared under the present mask is never read by a lane outside it.
        bool ignoresMask = storage.Kind == StorageKind.Scratch && storage.Home?.Branch == Open.Branch;
        var store = new Node(Op.Store)
        {
            Storage = storage,
            At = at,
            A = converted,
            IgnoresMask = ignoresMask,
        };
        Append(store);
        procedure!.Writes.Add(storage);
        knownCells.NoteStore(store);
    }

    /// <summary>Marks the present block, so that any block opened from now on ends with the scope.</summary>
    public BlockScope Scope() => new(this, Open);

    /// <summary>
    /// Opens a branch. It lasts until the scope around it ends. A condition known to be true needs no block.
    /// </summary>
    public void OpenBranch(Node condition, bool isRare = false)
    {
        if (!condition.IsConstant)
            OpenBodyOf(Append(new Node(Op.If) { A = condition, IsRare = isRare }));
        else if (condition.Value == 0)
            block = new Block(Open, Op.If) { IsDiscarded = true };
    }

    /// <summary>Opens a counted loop and gives its counter. It lasts until the scope around it ends.</summary>
    public Subscript OpenLoop(Subscript from, Subscript end)
    {
        Node loop = Append(new Node(Op.For) { At = from, End = end });
        OpenBodyOf(loop);
        return Subscript.CounterOf(loop);
    }

    public void Repeat(int most, Func<Node> body)
    {
        using BlockScope scope = Scope();
        Node loop = Append(new Node(Op.Repeat) { End = most });
        OpenBodyOf(loop);
        loop.A = body();
        if (Open != loop.Body)
            throw new InvalidOperationException("The body of Repeat must reach its end, to say whether to go on.");
    }

    /// <summary>Ends every block that was opened inside <paramref name="outer"/>.</summary>
    public void ReturnTo(Block outer)
    {
        while (block is not null && block != outer)
        {
            block.IsOpen = false;
            block = block.Parent;
        }
    }

    public void Call(Procedure callee)
    {
        if (Open.IsDiscarded)
            return;
        RecordBody(callee);
        Append(new Node(Op.Call) { Callee = callee });
        procedure!.Writes.UnionWith(callee.Writes);
        knownCells.NoteCall(callee);
    }

    public Node Append(Node node)
    {
        if (!IsInScope(node.A) || !IsInScope(node.B) || !IsInScope(node.C))
        {
            throw new InvalidOperationException(
                "A value is used outside the block that computed it. Pass it through an array."
            );
        }
        node.Block = Open;
        Open.Nodes.Add(node);
        return node;
    }

    /// <summary>
    /// In a float export, whether an operation is done in double: when its variable operands all are.
    /// </summary>
    private static bool IsDoneInDouble(Op op, Node a, Node? b, Node? c) =>
        op switch
        {
            Op.Widen => true,
            Op.Narrow => false,
            // The condition has a say only where both choices are constants.
            Op.Select => AllowsWide(b) && AllowsWide(c) && (a.Wide || b!.Wide || c!.Wide),
            _ => AllowsWide(a) && AllowsWide(b) && AllowsWide(c),
        };

    private static bool AllowsWide(Node? operand) => operand is null || operand.IsConstant || operand.Wide;

    private static bool AllowsTimeOnly(Node? operand) => operand is null || operand.IsConstant || operand.TimeOnly;

    private bool IsInScope(Node? value)
    {
        // A constant belongs to no block, and can be used anywhere.
        Block? home = value?.Block;
        return home is null || (home.IsOpen && home.Root == Open.Root);
    }

    private void OpenBodyOf(Node owner)
    {
        owner.Body = new Block(Open, owner.Op, owner.IsRare);
        block = owner.Body;
    }

    private void RecordBody(Procedure callee)
    {
        if (callee.Body is not null)
            return;
        Procedure? caller = procedure;
        Block? callSite = block;

        callee.Body = new Block(null, Op.Call);
        procedure = callee;
        block = callee.Body;
        using (Scope())
            callee.Record();
        callee.Body.IsOpen = false;

        procedure = caller;
        block = callSite;
    }

    private sealed class SameOperation : IEqualityComparer<Node>
    {
        public bool Equals(Node? x, Node? y) => x!.Op == y!.Op && x.A == y.A && x.B == y.B && x.C == y.C;

        public int GetHashCode(Node node)
        {
            int hash = RuntimeHelpers.GetHashCode(node.A);
            hash = hash * 31 + RuntimeHelpers.GetHashCode(node.B);
            hash = hash * 31 + RuntimeHelpers.GetHashCode(node.C);
            return hash * 31 + (int)node.Op;
        }
    }
}
