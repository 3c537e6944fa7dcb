using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>
/// Compiles a procedure to SIMD IL, one trial a lane. A branch runs if any lane takes it, with its stores masked,
/// and nothing that one lane computes can reach another.
/// </summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal sealed partial class LaneEmitter : IlEmitter
{
    private readonly LaneCompiler compiler;
    private readonly RegisterPlan registers;

    // Products that have no instruction of their own: each is part of a fused multiply-add.
    private readonly HashSet<Node> fused = [];

    // Where a value is kept once it has left its register.
    private readonly Dictionary<Node, int> evictionCells = [];

    // The position, in the register plan, of the instruction being emitted.
    private int position;

    public LaneEmitter(LaneCompiler compiler, Procedure procedure, bool isMasked)
        : base(procedure.Name, compiler.Vectors.Vector, compiler.Shape.Width, compiler.Shape.Copies)
    {
        this.compiler = compiler;
        FindFusedProducts(procedure.Body!);
        registers = new RegisterPlan(procedure.Body!, compiler.Shape.ValuesInRegisters, InputsIfEmitted);
        if (isMasked)
        {
            mask = Acquire(Number);
            Assign(mask, copy => PushMemory(compiler.MaskCell, copy));
        }
        EmitBlock(procedure.Body!);
    }

    /// <summary>Applies a function to each lane of one or two cells, in place.</summary>
    public static void ApplyByLane(ref double cells, int lanes, Op op)
    {
        Span<double> values = MemoryMarshal.CreateSpan(ref cells, 2 * lanes);
        for (int lane = 0; lane < lanes; lane++)
            values[lane] = Operations.Apply(op, values[lane], values[lanes + lane]);
    }

    protected override IEnumerable<Node> Inputs(Node node) =>
        node.Operands.SelectMany(operand => fused.Contains(operand) ? operand.Operands : [operand]);

    protected override void EmitValue(Node node)
    {
        position = registers.PositionOf(node);
        if (!IsEmitted(node) || registers.IsReread(node))
            return;
        if (node.Op is Op.Sin or Op.Cos)
            EmitSine(node);
        else if (node.Op is Op.Exp or Op.Tanh)
            EmitExponential(node);
        else if (LaneShape.IsByLane(node.Op))
            EmitByLane(node);
        else
            Assign(LocalsOf(node), copy => PushResult(node, copy));
        if (node.SpillCell >= 0 || registers.IsEvicted(node))
            CopyToMemory(node);
    }

    private static bool CanFuse(Node term, Node sum) =>
        term is { Op: Op.Multiply, Uses: 1, TimeOnly: false } && term.Block == sum.Block;

    private static string OperationName(Op op) =>
        op switch
        {
            Op.Less => nameof(Vector128.LessThan),
            Op.LessOrEqual => nameof(Vector128.LessThanOrEqual),
            Op.Equal => nameof(Vector128.Equals),
            Op.And => nameof(Vector128.BitwiseAnd),
            Op.Or => nameof(Vector128.BitwiseOr),
            Op.Not => nameof(Vector128.OnesComplement),
            Op.Select => nameof(Vector128.ConditionalSelect),
            _ => op.ToString(),
        };

    // A sum takes in at most one product: the last of its terms that nothing else reads.
    private void FindFusedProducts(Block body)
    {
        foreach (Node sum in body.Flatten().Where(node => node.Op is Op.Add or Op.Subtract))
        {
            if (CanFuse(sum.B!, sum))
                fused.Add(sum.B!);
            else if (CanFuse(sum.A!, sum))
                fused.Add(sum.A!);
        }
    }

    private bool IsEmitted(Node node) => !node.TimeOnly && !fused.Contains(node);

    private IEnumerable<Node> InputsIfEmitted(Node node) => IsEmitted(node) ? Inputs(node) : [];

    private void CopyToMemory(Node value)
    {
        int cell = value.SpillCell >= 0 ? value.SpillCell : compiler.Reserve(1);
        evictionCells[value] = cell;
        WriteCopies(cell, copy => Push(value, copy));
    }

    private void PushResult(Node node, int copy)
    {
        if (node.Op == Op.Load)
        {
            PushCell(node, copy);
        }
        else if (node.Op == Op.Counter)
        {
            PushSubscript(node.At);
            Il.Emit(OpCodes.Conv_R8);
            Broadcast();
        }
        else if (node.Operands.FirstOrDefault(fused.Contains) is { } product)
        {
            PushFusedSum(node, product, copy);
        }
        else
        {
            foreach (Node operand in node.Operands)
                Push(operand, copy);
            Apply(OperationName(node.Op), node.Operands.Count());
        }
    }

    // a·b ± c is fma(a, b, ±c), and c ± a·b is fma(±a, b, c).
    private void PushFusedSum(Node sum, Node product, int copy)
    {
        bool subtracts = sum.Op == Op.Subtract;
        bool isProductFirst = product == sum.A;
        Node addend = isProductFirst ? sum.B! : sum.A!;
        PushSigned(product.A!, copy, negate: subtracts && !isProductFirst);
        Push(product.B!, copy);
        PushSigned(addend, copy, negate: subtracts && isProductFirst);
        MultiplyAdd();
    }

    private void EmitByLane(Node node)
    {
        WriteCopies(compiler.OperandCells, copy => Push(node.A!, copy));
        if (node.B is not null)
            WriteCopies(compiler.OperandCells + 1, copy => Push(node.B, copy));

        CallOnOperands(nameof(ApplyByLane), node.Op);
        Assign(LocalsOf(node), copy => PushMemory(compiler.OperandCells, copy));
    }

    // Calls a method of this class that has the parameters of ApplyByLane.
    private void CallOnOperands(string method, Op op)
    {
        PushAddress(compiler.OperandCells, 0);
        Il.Emit(OpCodes.Ldc_I4, compiler.Shape.Lanes);
        Il.Emit(OpCodes.Ldc_I4, (int)op);
        Il.Emit(OpCodes.Call, typeof(LaneEmitter).GetMethod(method, BindingFlags.Public | BindingFlags.Static)!);
    }

    private void Push(Node value, int copy)
    {
        if (value.IsConstant)
            PushConstant(value.Value);
        else if (value.TimeOnly)
            PushTimeTerm(value);
        else if (registers.IsReread(value))
            PushCell(value, copy);
        else if (HasLocals(value) && registers.IsInRegisterAt(value, position))
            PushLocal(LocalsOf(value), copy);
        else
            PushMemory(evictionCells.GetValueOrDefault(value, value.SpillCell), copy);
    }

    private void PushSigned(Node value, int copy, bool negate)
    {
        Push(value, copy);
        if (negate)
            Apply(nameof(Vector128.Negate), 1);
    }

    private void PushTimeTerm(Node value)
    {
        Il.Emit(OpCodes.Ldarg_2);
        Il.Emit(OpCodes.Ldc_I4, compiler.Columns[value] * sizeof(double));
        Il.Emit(OpCodes.Add);
        Il.Emit(OpCodes.Ldind_R8);
        Broadcast();
        if (!value.IsFlag)
            return;

        // The row holds a truth value as 1 or 0. Comparing makes a mask of it.
        PushConstant(1);
        Apply(nameof(Vector128.Equals), 2);
    }

    private void PushLocal(LocalBuilder[] locals, int copy) => Il.Emit(OpCodes.Ldloc, locals[copy]);

    private void PushConstant(double value) => PushMemory(compiler.CellOf(value), 0);

    private void Broadcast() => Il.Emit(OpCodes.Call, compiler.Vectors.Find(nameof(Vector128.Create), typeof(double)));

    // Replaces a, b, c on the stack by a·b + c, rounded once.
    private void MultiplyAdd() => Apply(nameof(Vector128.FusedMultiplyAdd), 3);

    private void Apply(string operation, int arguments) =>
        Il.Emit(OpCodes.Call, compiler.Vectors.On(operation, arguments));

    private void Assign(LocalBuilder[] locals, Action<int> push)
    {
        for (int copy = 0; copy < Copies; copy++)
        {
            push(copy);
            Il.Emit(OpCodes.Stloc, locals[copy]);
        }
    }

    private void WriteCopies(int cell, Action<int> push)
    {
        for (int copy = 0; copy < Copies; copy++)
            WriteMemory(cell, copy, () => push(copy));
    }
}
