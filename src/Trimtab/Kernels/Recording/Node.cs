using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>One instruction of a kernel, and the value that it yields if it yields one.</summary>
internal sealed class Node(Op op)
{
    public Op Op { get; } = op;

    /// <summary>The first operand; a store's value; the condition of an If or a Repeat.</summary>
    public Node? A { get; set; }

    public Node? B { get; set; }

    public Node? C { get; set; }

    /// <summary>A constant's number.</summary>
    public double Value { get; init; }

    /// <summary>The array of a load or store.</summary>
    public Storage? Storage { get; init; }

    /// <summary>The cell of a load or store, the value of a counter, or a loop's first count.</summary>
    public Subscript At { get; init; }

    /// <summary>The count at which a loop stops.</summary>
    public Subscript End { get; init; }

    /// <summary>What a branch or a loop runs.</summary>
    public Block? Body { get; set; }

    public Procedure? Callee { get; init; }

    /// <summary>
    /// The block that holds the instruction. Constants have none, and nor has a store that was overwritten unread.
    /// </summary>
    public Block? Block { get; set; }

    /// <summary>Whether the value stays a double when the kernel is exported in float.</summary>
    public bool Wide { get; init; }

    /// <summary>Whether the value depends on time alone, and so is the same in every trial of a sweep.</summary>
    public bool TimeOnly { get; init; }

    /// <summary>
    /// For a store: whether SIMD lanes that are switched off may be overwritten, because nothing reads them.
    /// </summary>
    public bool IgnoresMask { get; init; }

    /// <summary>For a branch: whether it is seldom taken.</summary>
    public bool IsRare { get; init; }

    /// <summary>Whether <see cref="DeadCode"/> found that the instruction is needed.</summary>
    public bool Live { get; set; }

    /// <summary>How many live instructions read the value.</summary>
    public int Uses { get; set; }

    /// <summary>The cell through which the value reaches another procedure, or -1.</summary>
    public int SpillCell { get; set; } = -1;

    public bool IsConstant => Op == Op.Constant;

    public bool IsFlag => Op is >= Op.Less and <= Op.Not;

    /// <summary>Whether it is one instruction on a SIMD register, which rounds as it does on one number.</summary>
    public bool IsElementwise =>
        Op
            is Op.Add
                or Op.Subtract
                or Op.Multiply
                or Op.Divide
                or Op.Negate
                or Op.Abs
                or Op.Sqrt
                or Op.Less
                or Op.LessOrEqual
                or Op.Equal
                or Op.Select;

    public bool YieldsValue => Op < Op.Store;

    public IEnumerable<Node> Operands
    {
        get
        {
            if (C is not null)
                return [A!, B!, C];
            if (B is not null)
                return [A!, B];
            return A is not null ? [A] : [];
        }
    }

    public bool Is(double value) => IsConstant && Value == value;
}
