using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Backends;

// A WideLoop takes several passes at a time in one register, and the last few one by one. Each rounds as before.
internal sealed partial class ScalarEmitter
{
    // Made at first use, since a small model has no such loop and starts sooner without the vector types.
    private VectorMethods Vectors => field ??= new(WideLoop.Passes);

    private Type Wide => Vectors.Vector;

    protected override void EmitFor(Node loop)
    {
        if (WideLoop.Suits(loop))
        {
            EmitLoop(loop, _ => EmitWidePass(loop), WideLoop.Passes);
            EmitLoop(loop, _ => EmitBlock(loop.Body!), continues: true);
        }
        else
        {
            base.EmitFor(loop);
        }
    }

    private static string WideName(Op op) =>
        op switch
        {
            Op.Less => nameof(Vector128.LessThan),
            Op.LessOrEqual => nameof(Vector128.LessThanOrEqual),
            Op.Equal => nameof(Vector128.Equals),
            Op.Select => nameof(Vector128.ConditionalSelect),
            _ => op.ToString(),
        };

    private void EmitWidePass(Node loop)
    {
        Dictionary<Node, LocalBuilder[]> locals = [];
        void PushWide(Node value)
        {
            if (locals.TryGetValue(value, out LocalBuilder[]? local))
            {
                Il.Emit(OpCodes.Ldloc, local[0]);
                return;
            }
            Push(value);
            Broadcast();
        }

        foreach (Node node in loop.Body!.Nodes)
        {
            if (node.Op == Op.Store)
            {
                PushAddress(node.At + node.Storage!.Offset, 0);
                PushWide(node.A!);
                Il.Emit(OpCodes.Stobj, Wide);
                continue;
            }

            if (node.Op == Op.Load)
            {
                PushWideLoad(node, loop);
            }
            else
            {
                foreach (Node operand in node.Operands)
                    PushWide(operand);
                Il.Emit(OpCodes.Call, Vectors.On(WideName(node.Op), node.Operands.Count()));
            }
            locals[node] = Acquire(Wide);
            Il.Emit(OpCodes.Stloc, locals[node][0]);
        }
        foreach (LocalBuilder[] local in locals.Values)
            Release(local);
    }

    private void PushWideLoad(Node load, Node loop)
    {
        if (WideLoop.StrideOf(load, loop) == 0)
        {
            PushCell(load, 0);
            Broadcast();
            return;
        }
        PushAddress(load.At + load.Storage!.Offset, 0);
        Il.Emit(OpCodes.Ldobj, Wide);
    }

    private void Broadcast() => Il.Emit(OpCodes.Call, Vectors.Find(nameof(Vector128.Create), typeof(double)));
}
