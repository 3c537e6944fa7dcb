using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

/// <summary>Compiles a kernel to IL on plain doubles. It rounds exactly as the interpreter does.</summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal sealed partial class ScalarEmitter(Procedure procedure, Dictionary<Procedure, DynamicMethod> methods)
    : IlEmitter(procedure.Name, typeof(double), 1, 1)
{
    private readonly HashSet<Node> deferred = DeferredValues.Of(procedure);

    private readonly Dictionary<Node, SinePair> sinePairs = SinePair.Of(procedure);

    public static Executable Compile(Kernel kernel)
    {
        var methods = new Dictionary<Procedure, DynamicMethod>();
        var routines = new Dictionary<Procedure, Routine>();
        foreach (Procedure procedure in kernel.Procedures)
        {
            var emitter = new ScalarEmitter(procedure, methods);
            emitter.EmitBlock(procedure.Body!);
            methods[procedure] = emitter.Method;
            routines[procedure] = emitter.Finish();
        }
        return new Executable(kernel, routines, kernel.Cells);
    }

    protected override Type TypeOf(Node value) => value.IsFlag ? typeof(int) : typeof(double);

    protected override IEnumerable<Node> Inputs(Node node) =>
        node.Operands.SelectMany(operand => deferred.Contains(operand) ? Inputs(operand) : [operand]);

    protected override void EmitValue(Node node)
    {
        if (deferred.Contains(node))
            return;
        if (sinePairs.TryGetValue(node, out SinePair? pair))
        {
            // The first of the two works out both.
            if (!HasLocals(node))
                EmitSineAndCosine(pair);
        }
        else
        {
            PushResult(node);
            Il.Emit(OpCodes.Stloc, LocalsOf(node)[0]);
        }
        if (node.SpillCell < 0)
            return;
        PushAddress(node.SpillCell, 0);
        Push(node);
        Il.Emit(OpCodes.Stobj, TypeOf(node));
    }

    protected override void EmitStatement(Node node)
    {
        switch (node.Op)
        {
            case Op.Store:
                WriteCell(node, 0, () => Push(node.A!));
                break;
            case Op.Call:
                EmitCall(methods[node.Callee!]);
                break;
            case Op.If:
                Label skip = Il.DefineLabel();
                JumpIf(node.A!, isTrue: false, skip);
                EmitBlock(node.Body!);
                Il.MarkLabel(skip);
                break;
            case Op.Repeat:
                EmitLoop(node, done =>
                {
                    EmitBlock(node.Body!, keep: node.A);
                    JumpIf(node.A!, isTrue: false, done);
                });
                break;
        }
    }

    private static MethodInfo MathFunction(Node node)
    {
        string name = node.Op == Op.Power ? nameof(Math.Pow) : node.Op.ToString();
        return typeof(Math).GetMethod(name, node.B is null ? [typeof(double)] : [typeof(double), typeof(double)])!;
    }

    // On x86, a < b ? a : b and a > b ? a : b are each one instruction, which treats NaN and −0 in just that way.
    private MethodInfo? NativeExtreme(Node select)
    {
        if (
            !Sse2.IsSupported
            || select.A is not { Op: Op.Less } less
            || deferred.Contains(select.B!)
            || deferred.Contains(select.C!)
        )
            return null;
        if (less.A == select.B && less.B == select.C)
            return typeof(double).GetMethod(nameof(double.MinNative));
        return less.A == select.C && less.B == select.B ? typeof(double).GetMethod(nameof(double.MaxNative)) : null;
    }

    private void EmitSineAndCosine(SinePair pair)
    {
        Type both = typeof((double, double));
        Push(pair.Sine.A!);
        Il.Emit(OpCodes.Call, typeof(Math).GetMethod(nameof(Math.SinCos))!);
        Il.Emit(OpCodes.Dup);
        Il.Emit(OpCodes.Ldfld, both.GetField("Item1")!);
        Il.Emit(OpCodes.Stloc, LocalsOf(pair.Sine)[0]);
        Il.Emit(OpCodes.Ldfld, both.GetField("Item2")!);
        Il.Emit(OpCodes.Stloc, LocalsOf(pair.Cosine)[0]);
    }

    private void PushResult(Node node)
    {
        switch (node.Op)
        {
            case Op.Load:
                PushCell(node, 0);
                break;
            case Op.Select when NativeExtreme(node) is { } extreme:
                Push(node.B!);
                Push(node.C!);
                Il.Emit(OpCodes.Call, extreme);
                break;
            case Op.Select:
                PushChoice(node);
                break;
            case Op.Counter:
                PushSubscript(node.At);
                Il.Emit(OpCodes.Conv_R8);
                break;
            default:
                foreach (Node operand in node.Operands)
                    Push(operand);
                ApplyToPushedOperands(node);
                break;
        }
    }

    private void ApplyToPushedOperands(Node node)
    {
        switch (node.Op)
        {
            case Op.Add:
                Il.Emit(OpCodes.Add);
                break;
            case Op.Subtract:
                Il.Emit(OpCodes.Sub);
                break;
            case Op.Multiply:
                Il.Emit(OpCodes.Mul);
                break;
            case Op.Divide:
                Il.Emit(OpCodes.Div);
                break;
            case Op.Remainder:
                Il.Emit(OpCodes.Rem);
                break;
            case Op.Negate:
                Il.Emit(OpCodes.Neg);
                break;
            case Op.Less:
                Il.Emit(OpCodes.Clt);
                break;
            case Op.Equal:
                Il.Emit(OpCodes.Ceq);
                break;
            case Op.And:
                Il.Emit(OpCodes.And);
                break;
            case Op.Or:
                Il.Emit(OpCodes.Or);
                break;
            case Op.LessOrEqual:
                // IL has no ≤. This is "not (greater or unordered)", which is false for a NaN.
                Il.Emit(OpCodes.Cgt_Un);
                ApplyNot();
                break;
            case Op.Not:
                ApplyNot();
                break;
            default:
                Il.Emit(OpCodes.Call, MathFunction(node));
                break;
        }
    }

    private void ApplyNot()
    {
        Il.Emit(OpCodes.Ldc_I4_0);
        Il.Emit(OpCodes.Ceq);
    }

    private void PushChoice(Node select)
    {
        Label otherwise = Il.DefineLabel();
        Label done = Il.DefineLabel();
        JumpIf(select.A!, isTrue: false, otherwise);
        Push(select.B!);
        Il.Emit(OpCodes.Br, done);
        Il.MarkLabel(otherwise);
        Push(select.C!);
        Il.MarkLabel(done);
    }

    // Jumps if the condition has the given value. A comparison with NaN is false.
    private void JumpIf(Node condition, bool isTrue, Label target)
    {
        switch (deferred.Contains(condition) ? condition.Op : Op.Load)
        {
            case Op.Not:
                JumpIf(condition.A!, !isTrue, target);
                break;
            case Op.And or Op.Or:
                JumpOnPair(condition, isTrue, target);
                break;
            case Op.Less:
                Compare(condition, isTrue ? OpCodes.Blt : OpCodes.Bge_Un, target);
                break;
            case Op.LessOrEqual:
                Compare(condition, isTrue ? OpCodes.Ble : OpCodes.Bgt_Un, target);
                break;
            case Op.Equal:
                Compare(condition, isTrue ? OpCodes.Beq : OpCodes.Bne_Un, target);
                break;
            default:
                Push(condition);
                if (condition.IsConstant)
                    Il.Emit(OpCodes.Conv_I4);
                Il.Emit(isTrue ? OpCodes.Brtrue : OpCodes.Brfalse, target);
                break;
        }
    }

    // The second operand is not worked out if the first decides: false decides an And, and true an Or.
    private void JumpOnPair(Node condition, bool isTrue, Label target)
    {
        bool deciding = condition.Op == Op.Or;
        Label after = Il.DefineLabel();
        JumpIf(condition.A!, deciding, deciding == isTrue ? target : after);
        JumpIf(condition.B!, isTrue, target);
        Il.MarkLabel(after);
    }

    private void Compare(Node comparison, OpCode jump, Label target)
    {
        Push(comparison.A!);
        Push(comparison.B!);
        Il.Emit(jump, target);
    }

    private void Push(Node value)
    {
        if (deferred.Contains(value))
        {
            PushResult(value);
        }
        else if (value.IsConstant)
        {
            Il.Emit(OpCodes.Ldc_R8, value.Value);
        }
        else if (HasLocals(value))
        {
            Il.Emit(OpCodes.Ldloc, LocalsOf(value)[0]);
        }
        else
        {
            // Another procedure computed it.
            PushAddress(value.SpillCell, 0);
            Il.Emit(OpCodes.Ldobj, TypeOf(value));
        }
    }
}
