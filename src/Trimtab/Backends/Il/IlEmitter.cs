using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>
/// What the scalar and SIMD back ends share: one method a procedure, loops, addresses, and local variables that are
/// reused once their value is dead, because the JIT keeps only so many of them in registers.
/// A method's arguments 1 and 2 are those of a <see cref="Routine"/>. To push is to emit IL that leaves a value on the
/// evaluation stack. A value is held in one local for each copy: see <see cref="LaneShape.Copies"/>.
/// </summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal abstract class IlEmitter
{
    private readonly Dictionary<Node, LocalBuilder[]> localsOfValue = [];

    // For each local array, by position and then by copy. A cell is null until it is first used.
    private readonly Dictionary<Storage, LocalBuilder[]?[]> localsOfCell = [];
    private readonly Dictionary<Node, LocalBuilder> counters = [];
    private readonly Dictionary<Type, Stack<LocalBuilder>> freeLocals = [];
    private readonly int bytesPerCopy;

    /// <param name="name">The method's name, for profilers.</param>
    /// <param name="number">The type of a number.</param>
    /// <param name="width">The lanes in one such number.</param>
    /// <param name="copies">How many numbers each instruction works on.</param>
    protected IlEmitter(string name, Type number, int width, int copies)
    {
        Type memory = typeof(double).MakeByRefType();
        // The unused first argument makes the delegate a closed one, which is called without a thunk.
        Method = new DynamicMethod(
            name,
            null,
            [typeof(object), memory, memory],
            typeof(IlEmitter).Module,
            skipVisibility: true
        )
        {
            InitLocals = false,
        };
        Il = Method.GetILGenerator();
        Number = number;
        Copies = copies;
        bytesPerCopy = width * sizeof(double);
    }

    public DynamicMethod Method { get; }

    protected ILGenerator Il { get; }

    protected Type Number { get; }

    protected int Copies { get; }

    /// <summary>Ends the method and compiles it now, so that no step ever waits for the JIT.</summary>
    public Routine Finish()
    {
        Il.Emit(OpCodes.Ret);
        return Method.CreateDelegate<Routine>(Method);
    }

    /// <summary>Emits an instruction that yields a value, leaving the value in <see cref="LocalsOf"/>.</summary>
    protected abstract void EmitValue(Node node);

    /// <summary>Emits a store, a branch, a repeat or a call.</summary>
    protected abstract void EmitStatement(Node node);

    protected virtual void EmitFor(Node loop) => EmitLoop(loop, _ => EmitBlock(loop.Body!));

    protected virtual Type TypeOf(Node value) => Number;

    /// <summary>The values that an instruction reads when it is emitted.</summary>
    protected virtual IEnumerable<Node> Inputs(Node node) => node.Operands;

    /// <param name="block">The instructions.</param>
    /// <param name="keep">A value that is read after the block, and so must keep its locals.</param>
    protected void EmitBlock(Block block, Node? keep = null)
    {
        ILookup<Node, Node> deadAfter = ValuesByLastReader(block, keep);
        foreach (Node node in block.Nodes)
        {
            if (node.YieldsValue)
                EmitValue(node);
            else if (node.Op == Op.For)
                EmitFor(node);
            else
                EmitStatement(node);
            foreach (Node dead in deadAfter[node])
            {
                if (localsOfValue.Remove(dead, out LocalBuilder[]? locals))
                    Release(locals);
            }
        }
    }

    /// <summary>Emits a counted loop.</summary>
    /// <param name="loop">The loop.</param>
    /// <param name="body">Emits the body, given the label that leaves the loop.</param>
    /// <param name="passes">How many passes the body takes at a time. The loop stops when fewer are left.</param>
    /// <param name="continues">Whether it goes on from where the same loop has just stopped.</param>
    protected void EmitLoop(Node loop, Action<Label> body, int passes = 1, bool continues = false)
    {
        if (!continues)
        {
            counters[loop] = Il.DeclareLocal(typeof(nint));
            PushSubscript(loop.At);
            Il.Emit(OpCodes.Stloc, counters[loop]);
        }

        LocalBuilder counter = counters[loop];
        Label top = Il.DefineLabel();
        Label done = Il.DefineLabel();

        Il.MarkLabel(top);
        Il.Emit(OpCodes.Ldloc, counter);
        PushSubscript(loop.End - (passes - 1));
        Il.Emit(OpCodes.Bge, done);

        body(done);

        PushSubscript(Subscript.CounterOf(loop) + passes);
        Il.Emit(OpCodes.Stloc, counter);
        Il.Emit(OpCodes.Br, top);
        Il.MarkLabel(done);
    }

    protected void EmitCall(DynamicMethod callee)
    {
        Il.Emit(OpCodes.Ldarg_0);
        Il.Emit(OpCodes.Ldarg_1);
        Il.Emit(OpCodes.Ldarg_2);
        Il.Emit(OpCodes.Call, callee);
    }

    protected bool HasLocals(Node value) => localsOfValue.ContainsKey(value);

    protected LocalBuilder[] LocalsOf(Node value)
    {
        if (!localsOfValue.TryGetValue(value, out LocalBuilder[]? locals))
        {
            locals = Acquire(TypeOf(value));
            localsOfValue[value] = locals;
        }
        return locals;
    }

    /// <summary>One local for each copy, to be given back by <see cref="Release"/>.</summary>
    protected LocalBuilder[] Acquire(Type type) => Code.Each(Copies, _ => ReuseOrDeclare(type));

    protected void Release(LocalBuilder[] locals)
    {
        foreach (LocalBuilder local in locals)
        {
            freeLocals.TryAdd(local.LocalType, []);
            freeLocals[local.LocalType].Push(local);
        }
    }

    protected void PushSubscript(Subscript subscript)
    {
        Il.Emit(OpCodes.Ldc_I4, subscript.Constant);
        Il.Emit(OpCodes.Conv_I);
        foreach (Subscript.Term term in subscript.Terms)
        {
            Il.Emit(OpCodes.Ldloc, counters[term.Loop]);
            Il.Emit(OpCodes.Ldc_I4, term.Factor);
            Il.Emit(OpCodes.Conv_I);
            Il.Emit(OpCodes.Mul);
            Il.Emit(OpCodes.Add);
        }
    }

    protected void PushAddress(Subscript cell, int copy)
    {
        int bytesPerCell = bytesPerCopy * Copies;
        Il.Emit(OpCodes.Ldarg_1);
        PushSubscript(cell * bytesPerCell + copy * bytesPerCopy);
        Il.Emit(OpCodes.Add);
    }

    protected void PushMemory(Subscript cell, int copy)
    {
        PushAddress(cell, copy);
        Il.Emit(OpCodes.Ldobj, Number);
    }

    protected void WriteMemory(Subscript cell, int copy, Action pushValue)
    {
        PushAddress(cell, copy);
        pushValue();
        Il.Emit(OpCodes.Stobj, Number);
    }

    /// <summary>Pushes the cell that a load or a store names.</summary>
    protected void PushCell(Node access, int copy)
    {
        if (access.Storage!.IsLocal)
            Il.Emit(OpCodes.Ldloc, CellLocals(access)[copy]);
        else
            PushMemory(access.At + access.Storage.Offset, copy);
    }

    protected void WriteCell(Node store, int copy, Action pushValue)
    {
        if (!store.Storage!.IsLocal)
        {
            WriteMemory(store.At + store.Storage.Offset, copy, pushValue);
            return;
        }
        pushValue();
        Il.Emit(OpCodes.Stloc, CellLocals(store)[copy]);
    }

    /// <summary>
    /// The block's own values, under the last of its instructions that reads each, in its body or itself.
    /// </summary>
    private ILookup<Node, Node> ValuesByLastReader(Block block, Node? except)
    {
        var lastReader = new Dictionary<Node, Node>();
        foreach (Node node in block.Nodes)
        {
            List<Node> readers = node.Body?.Flatten() ?? [];
            readers.Add(node);
            foreach (Node input in readers.SelectMany(Inputs))
                lastReader[input] = node;
        }
        IEnumerable<Node> ownValues = lastReader.Keys.Where(value => value.Block == block && value != except);
        return ownValues.ToLookup(value => lastReader[value]);
    }

    private LocalBuilder ReuseOrDeclare(Type type)
    {
        if (freeLocals.TryGetValue(type, out Stack<LocalBuilder>? free) && free.Count > 0)
            return free.Pop();
        return Il.DeclareLocal(type);
    }

    private LocalBuilder[] CellLocals(Node access)
    {
        Storage storage = access.Storage!;
        if (!localsOfCell.TryGetValue(storage, out LocalBuilder[]?[]? cells))
        {
            cells = new LocalBuilder[]?[storage.Length];
            localsOfCell[storage] = cells;
        }
        int position = access.At.Constant;
        cells[position] ??= Code.Each(Copies, _ => Il.DeclareLocal(Number));
        return cells[position]!;
    }
}
