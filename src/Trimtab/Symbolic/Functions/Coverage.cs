namespace Trimtab.Symbolic;

/// <summary>
/// Where in its range a function has been called. Each call marks the nearest node of an even grid. Nodes are numbered
/// with the last argument running fastest.
/// </summary>
internal sealed class Coverage
{
    // By the number of arguments. They are odd, so that the middle of the range is a node.
    private static readonly int[] NodesByArguments = [61, 21, 11, 5, 5, 3, 3, 3, 3];

    private readonly bool[] isSeen;

    public Coverage(UnknownFunction function)
    {
        Function = function;
        Nodes = NodesByArguments.ElementAtOrDefault(Arguments - 1) is > 0 and int nodes ? nodes : 1;
        isSeen = new bool[Nodes * Stride(0)];
    }

    public UnknownFunction Function { get; }

    public int Arguments => Function.Ranges.Length;

    /// <summary>The number of nodes along each argument.</summary>
    public int Nodes { get; }

    public IEnumerable<int> Seen => Enumerable.Range(0, isSeen.Length).Where(IsSeen);

    /// <summary>The node in the middle of the range.</summary>
    public int Middle => isSeen.Length / 2;

    public double SeenShare => (double)Seen.Count() / isSeen.Length;

    public bool IsSeen(int node) => isSeen[node];

    /// <summary>How far apart the numbers of two nodes are that are neighbours along an argument.</summary>
    public int Stride(int argument) => (int)Math.Round(Math.Pow(Nodes, Arguments - 1 - argument));

    /// <summary>A node's place along an argument, from 0.</summary>
    public int PlaceOf(int node, int argument) => node / Stride(argument) % Nodes;

    public double[] PointOf(int node) => [.. Function.Ranges.Select((_, k) => ValueAt(k, PlaceOf(node, k)))];

    /// <summary>An argument's value at a place, which may lie between nodes.</summary>
    public double ValueAt(int argument, double place)
    {
        (double low, double high) = Function.Ranges[argument];
        int last = Nodes - 1;
        return last == 0 ? (low + high) / 2 : (((last - place) * low) + (place * high)) / last;
    }

    /// <summary>Marks a call, unless it lies outside the range.</summary>
    public void Add(ReadOnlySpan<double> point)
    {
        int node = 0;
        for (int k = 0; k < point.Length; k++)
        {
            double place = Math.Round(ShareOfRange(k, point[k]) * (Nodes - 1));
            if (!(place >= 0 && place < Nodes))
                return;
            node = (node * Nodes) + (int)place;
        }
        isSeen[node] = true;
    }

    // A series repeats beyond its range, and a table keeps the value at its end.
    private double ShareOfRange(int argument, double value)
    {
        (double low, double high) = Function.Ranges[argument];
        double share = (value - low) / (high - low);
        return Function switch
        {
            FourierSeries => share - Math.Floor(share),
            TableFunction => Math.Clamp(share, 0, 1),
            _ => share,
        };
    }
}
