using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;
using Trimtab.Kernels;

namespace Trimtab.Backends;

/// <summary>
/// Compiles a kernel for SIMD lanes, an entry at a time, and hands out the cells that the code needs beyond the
/// kernel's own.
/// </summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal sealed class LaneCompiler
{
    private readonly Dictionary<Procedure, DynamicMethod> maskedMethods = [];
    private readonly Dictionary<Procedure, DynamicMethod> unmaskedMethods = [];
    private readonly Dictionary<long, Storage> constantsByBits = [];

    // The number of cells handed out, and so the next free one.
    private int cells;

    private LaneCompiler(Kernel kernel, LaneShape shape)
    {
        Shape = shape;
        Vectors = new VectorMethods(shape.Width);
        cells = kernel.Cells;
        LargeAngleCell = Reserve(1);
        MaskCell = Reserve(1);
        OperandCells = Reserve(2);
    }

    public LaneShape Shape { get; }

    public VectorMethods Vectors { get; }

    /// <summary>Where each time-only value is in the present entry's row of <see cref="TimeTerms"/>.</summary>
    public Dictionary<Node, int> Columns { get; } = [];

    /// <summary>The cell in which a caller leaves the mask of active lanes.</summary>
    public int MaskCell { get; }

    /// <summary>Two cells for the operands of a function that is computed lane by lane.</summary>
    public int OperandCells { get; }

    /// <summary>
    /// Whether a sine whose angle is too large for the vector code is mended at once. That slows every sine a little,
    /// so otherwise it is only noted in the <see cref="LargeAngleCell"/>.
    /// </summary>
    public bool MendsLargeAngles { get; private init; }

    /// <summary>The first cell after the kernel's own.</summary>
    public int LargeAngleCell { get; }

    /// <summary>Whether some result may be wrong, so that the work must be repeated with large angles mended.</summary>
    public static bool HasMetLargeAngle(Machine machine) =>
        machine.Cells(machine.Executable.Kernel.Cells, 1).ContainsAnyExcept(0);

    public static Executable Compile(Kernel kernel, TimeTerms timeTerms, LaneShape shape, bool mendsLargeAngles = true)
    {
        var compiler = new LaneCompiler(kernel, shape) { MendsLargeAngles = mendsLargeAngles };
        Dictionary<Procedure, Routine> routines = kernel.Entries.ToDictionary(
            entry => entry,
            entry => compiler.CompileEntry(entry, timeTerms.Columns(entry))
        );
        return new Executable(kernel, routines, compiler.cells, shape.Lanes)
        {
            Constants = [.. compiler.constantsByBits.Values],
        };
    }

    /// <summary>Sets cells aside, and returns the first.</summary>
    public int Reserve(int count)
    {
        int first = cells;
        cells += count;
        return first;
    }

    /// <summary>A cell that holds a constant. Read from there it takes no register.</summary>
    public int CellOf(double constant)
    {
        long bits = BitConverter.DoubleToInt64Bits(constant);
        if (!constantsByBits.TryGetValue(bits, out Storage? cell))
        {
            cell = new Storage(StorageKind.Table, "constant", 1) { Values = [constant], Offset = Reserve(1) };
            constantsByBits[bits] = cell;
        }
        return cell.Offset;
    }

    /// <summary>A procedure's method. One that is called where some lanes may be switched off has its own.</summary>
    public DynamicMethod MethodOf(Procedure procedure, bool isMasked)
    {
        Dictionary<Procedure, DynamicMethod> compiled = isMasked ? maskedMethods : unmaskedMethods;
        if (compiled.TryGetValue(procedure, out DynamicMethod? method))
            return method;

        var emitter = new LaneEmitter(this, procedure, isMasked);
        emitter.Finish();
        compiled[procedure] = emitter.Method;
        return emitter.Method;
    }

    private Routine CompileEntry(Procedure entry, IReadOnlyList<Node> columns)
    {
        Columns.Clear();
        for (int i = 0; i < columns.Count; i++)
            Columns.Add(columns[i], i);

        // A method has the columns of its entry built in, so entries cannot share methods.
        maskedMethods.Clear();
        unmaskedMethods.Clear();
        return new LaneEmitter(this, entry, isMasked: false).Finish();
    }
}
