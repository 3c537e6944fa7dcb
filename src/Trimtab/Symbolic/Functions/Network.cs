namespace Trimtab.Symbolic;

/// <summary>
/// Layers of tanh on the arguments scaled to ±1, and a linear output. The weights run layer by layer and unit by unit,
/// each unit's bias last.
/// </summary>
internal sealed class Network : UnknownFunction
{
    public Network(string name, FunctionSettings settings)
        : this(name, settings, ReadRanges(name, settings), ReadLayers(name, settings)) { }

    private Network(string name, FunctionSettings settings, (double Low, double High)[] ranges, int[] layers)
        : base(name, settings, ranges, layers.Zip(layers[1..], (inputs, units) => (inputs + 1.0) * units).Sum()) =>
        Layers = layers;

    /// <summary>The number of arguments, the size of each hidden layer, and 1 for the output.</summary>
    public int[] Layers { get; }

    public override string Description => "a network";

    public override bool IsLinear => false;

    protected override IEnumerable<double> Shape => Layers.Select(units => (double)units);

    public override Expr Call(IReadOnlyList<Expr> arguments)
    {
        Expr[] values =
        [
            .. arguments.Zip(Ranges, (x, range) =>
                (x - (0.5 * (range.Low + range.High))) * (2 / (range.High - range.Low))
            ),
        ];
        int next = 0;
        for (int layer = 1; layer < Layers.Length; layer++)
        {
            Expr[] inputs = [.. values, Expr.One];
            values = new Expr[Layers[layer]];
            for (int unit = 0; unit < values.Length; unit++)
            {
                Expr sum = WeightedSum(Weights.Skip(next), inputs);
                next += inputs.Length;
                values[unit] = layer == Layers.Length - 1 ? sum : Expr.Apply(Op.Tanh, sum);
            }
        }

        return values[0];
    }

    private static int[] ReadLayers(string name, FunctionSettings settings)
    {
        if (settings.Hidden.Count == 0)
            throw Missing(name, "hidden", "[8, 8]");
        if (settings.Hidden.Min() < 1)
            throw new TrimtabException(
                $"functions.{name}.hidden has a layer of {settings.Hidden.Min()} units. Give each 1 or more.",
                $"functions.{name}.hidden"
            );
        return [settings.Range.Count, .. settings.Hidden, 1];
    }
}
