namespace Trimtab.Files.Logs;

internal enum CellType : byte
{
    Blank,
    Number,

    /// <summary>A string, a boolean, or a date in ISO 8601.</summary>
    Text,

    /// <summary>A value such as #DIV/0!.</summary>
    Error,

    /// <summary>A formula with no stored value.</summary>
    Uncomputed,
}

/// <summary>What a worksheet stores in one cell. The default is a blank.</summary>
internal readonly record struct Cell(
    CellType Type,
    string? Text = null,
    double Number = 0,
    NumberKind Kind = NumberKind.Plain,
    bool HasFormula = false
);
