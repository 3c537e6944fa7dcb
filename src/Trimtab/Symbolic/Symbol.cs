namespace Trimtab.Symbolic;

internal enum SymbolKind
{
    Time,
    Signal,
    Parameter,

    /// <summary>A defined constant that a sweep varies, and so cannot be folded.</summary>
    Setting,
}

/// <summary>A named leaf of an expression. <paramref name="Order"/> counts a signal's time derivatives.</summary>
internal sealed record Symbol(SymbolKind Kind, string Name, int Order = 0)
{
    public static Symbol Time { get; } = new(SymbolKind.Time, "t");

    public static Symbol Signal(string name, int order = 0) => new(SymbolKind.Signal, name, order);

    public static Symbol Parameter(string name) => new(SymbolKind.Parameter, name);

    public override string ToString() => Name + new string('\'', Order);
}
