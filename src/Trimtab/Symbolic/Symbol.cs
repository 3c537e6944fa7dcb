namespace Trimtab.Symbolic;

internal enum SymbolKind
{
    Time,
    Signal,
    Parameter,

    /// <summary>A defined constant that a sweep varies, and so cannot be folded.</summary>
    Setting,

    /// <summary>What stands for a <see cref="Delay"/>.</summary>
    Delayed,
}

/// <summary>A named leaf of an expression. <paramref name="Order"/> counts its time derivatives.</summary>
internal sealed record Symbol(SymbolKind Kind, string Name, int Order = 0)
{
    /// <summary>The most primes that can be written.</summary>
    public const int HighestOrder = 4;

    public static Symbol Time { get; } = new(SymbolKind.Time, "t");

    public static Symbol Signal(string name, int order = 0) => new(SymbolKind.Signal, name, order);

    public static Symbol Parameter(string name) => new(SymbolKind.Parameter, name);

    /// <summary>This symbol with more primes, or fewer for a negative count.</summary>
    public Symbol Derivative(int primes = 1) => this with { Order = Order + primes };

    /// <summary>The name of a column that belongs to this signal, such as <c>x_ref'</c> for x'.</summary>
    public string ColumnWith(string suffix) => (this with { Name = Name + suffix }).ToString();

    public override string ToString() => Name + new string('\'', Order);
}
