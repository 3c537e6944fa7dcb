namespace Trimtab.Kernels;

/// <summary>A run of cells in a kernel's memory. Reading records a load, and writing a store.</summary>
internal sealed class Vec(Storage storage, Subscript start, int length)
{
    public Storage Storage { get; } = storage;

    public Subscript Start { get; } = start;

    public int Length { get; } = length;

    public Real this[Subscript i]
    {
        get => new(Recorder.Current.Load(Storage, Start + Checked(i)));
        set => Recorder.Current.Store(Storage, Start + Checked(i), value.Node);
    }

    public Vec Slice(Subscript from, int count) => new(Storage, Start + from, count);

    public Mat AsMatrix(int rows, int columns) => new(this, rows, columns);

    public Var Cell(Subscript i) => new(Slice(i, 1));

    public void Set(Func<Subscript, Real> valueAt) => Code.Fill(Length, i => this[i] = valueAt(i));

    public void Set(Vec source) => Set(i => source[i]);

    public void Set(IReadOnlyList<Real> values)
    {
        if (Length >= Recorder.Current.Target.ShortestRerolled)
        {
            Rerolling.Store(this, Code.Each(Length, i => values[i].Node));
            return;
        }
        for (int i = 0; i < Length; i++)
            this[i] = values[i];
    }

    public void Clear() => Set(_ => 0);

    public Real Dot(Vec other) => Code.Sum(Length, i => this[i] * other[i]);

    /// <summary>Every cell as a value, for code that is laid out term by term.</summary>
    public Real[] Read() => Code.Each(Length, i => this[i]);

    private Subscript Checked(Subscript i)
    {
        if (i.IsConstant && (i.Constant < 0 || i.Constant >= Length))
            throw new ArgumentOutOfRangeException(nameof(i));
        return i;
    }
}

/// <summary>A matrix stored row by row. A symmetric one uses its lower triangle.</summary>
internal sealed class Mat(Vec cells, int rows, int columns)
{
    public Vec Cells { get; } = cells;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public Real this[Subscript i, Subscript j]
    {
        get => Cells[i * Columns + j];
        set => Cells[i * Columns + j] = value;
    }

    public Vec Row(Subscript i) => Cells.Slice(i * Columns, Columns);

    /// <summary>Sets the lower triangle, diagonal included.</summary>
    public void SetLower(Func<Subscript, Subscript, Real> valueAt)
    {
        foreach (Subscript i in Code.For(Rows))
        {
            foreach (Subscript j in Code.For(0, i + 1))
                this[i, j] = valueAt(i, j);
        }
    }

    /// <summary>Row i of a symmetric matrix, times x.</summary>
    public Real SymmetricRowTimes(Subscript i, Vec x) =>
        Code.Sum(0, i + 1, j => this[i, j] * x[j]) + Code.Sum(i + 1, Rows, j => this[j, i] * x[j]);
}

/// <summary>One cell: a variable.</summary>
internal sealed class Var(Vec cell)
{
    public Vec Cell { get; } = cell;

    public Real Value
    {
        get => Cell[0];
        set => Cell[0] = value;
    }

    /// <summary>The cell as a truth value, stored as 1 or 0.</summary>
    public Flag IsSet
    {
        get => Value > 0;
        set => Value = Code.Select(value, 1, 0);
    }
}
