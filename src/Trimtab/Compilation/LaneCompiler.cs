using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;

namespace Trimtab.Compilation;

/// <summary>Compiles one entry of a kernel, and what it calls, for SIMD lanes.</summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal sealed class LaneCompiler
{
    private const int OwnCells = 3;

    private readonly Dictionary<Procedure, DynamicMethod>[] methods = [[], []];

    private LaneCompiler(Kernel kernel, LaneShape shape, VectorMethods vectors, IReadOnlyList<Node> columns)
    {
        (Shape, Vectors, MaskCell) = (shape, vectors, kernel.Cells);
        Columns = columns.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
    }

    public LaneShape Shape { get; }

    public VectorMethods Vectors { get; }

    /// <summary>Where each time-only value is in the entry's row of <see cref="TimeTerms"/>.</summary>
    public Dictionary<Node, int> Columns { get; }

    /// <summary>The cell in which a caller leaves the mask of active lanes.</summary>
    public int MaskCell { get; }

    /// <summary>Two cells for the operands of a function that is computed lane by lane.</summary>
    public int OperandCells => MaskCell + 1;

    public static Executable Compile(Kernel kernel, TimeTerms timeTerms, LaneShape shape)
    {
        var vectors = new VectorMethods(shape.Width);
        Routine CompileEntry(Procedure entry) => new LaneEmitter(new LaneCompiler(kernel, shape, vectors, timeTerms.Columns(entry)), entry, isMasked: false).Finish();
        return new Executable(kernel, kernel.Entries.ToDictionary(entry => entry, CompileEntry), kernel.Cells + OwnCells, shape.Lanes);
    }

    /// <summary>A procedure's method. One that is called where some lanes may be switched off has its own.</summary>
    public DynamicMethod MethodOf(Procedure procedure, bool isMasked)
    {
        Dictionary<Procedure, DynamicMethod> known = methods[isMasked ? 1 : 0];
        if (!known.TryGetValue(procedure, out DynamicMethod? method))
        {
            var emitter = new LaneEmitter(this, procedure, isMasked);
            emitter.Finish();
            known[procedure] = method = emitter.Method;
        }
        return method;
    }
}
