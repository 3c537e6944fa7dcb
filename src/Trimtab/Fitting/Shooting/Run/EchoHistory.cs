using System.Runtime.InteropServices;

namespace Trimtab.Fitting;

/// <summary>
/// The past of one simulated quantity and of its sensitivities, at the rows of a window. Between them it is the cubic
/// through the four nearest.
/// </summary>
internal sealed class EchoHistory(int columns)
{
    private const int Terms = KernelPorts.Terms;

    // For each row, the sensitivities and then the value.
    private readonly List<double> entries = [];

    private int Width => columns + 1;

    /// <summary>Sets the entry of a row, counted from the window's first, and forgets any later ones.</summary>
    public void Set(int row, ReadOnlySpan<double> entry)
    {
        CollectionsMarshal.SetCount(entries, row * Width);
        entries.AddRange(entry);
    }

    /// <summary>The cubics in the time since <paramref name="past"/>.</summary>
    /// <param name="rows">The rows' times.</param>
    /// <param name="first">The window's first row.</param>
    /// <param name="row">The last row at or before <paramref name="past"/>, or one before the first.</param>
    /// <param name="past">The time that is looked back at.</param>
    /// <param name="cubic">Receives the value's.</param>
    /// <param name="sensitivities">Receives the sensitivities', coefficient by coefficient.</param>
    public void Load(Excerpt rows, int first, int row, double past, Span<double> cubic, Span<double> sensitivities)
    {
        cubic.Clear();
        sensitivities.Clear();
        int known = entries.Count / Width;

        // Before the start it has its first value.
        int count = row < first ? Math.Min(1, known) : Math.Min(Terms, known);
        int from = Math.Clamp(row - first - 1, 0, known - count);
        Span<double> basis = stackalloc double[Terms];
        for (int node = from; node < from + count; node++)
        {
            // Lagrange's polynomial Π (s − s_other)/(s_node − s_other)
            basis.Clear();
            basis[0] = 1;
            for (int other = from; other < from + count; other++)
            {
                if (other == node)
                    continue;
                double root = rows.Time(first + other) - past;
                double distance = rows.Time(first + node) - rows.Time(first + other);
                for (int k = Terms - 1; k >= 0; k--)
                    basis[k] = ((k > 0 ? basis[k - 1] : 0) - (root * basis[k])) / distance;
            }

            ReadOnlySpan<double> entry = CollectionsMarshal.AsSpan(entries).Slice(node * Width, Width);
            for (int k = 0; k < Terms; k++)
            {
                cubic[k] += basis[k] * entry[^1];
                Numerics.Dense.AddScaled(
                    basis[k],
                    entry[..^1],
                    sensitivities.Slice(k * (sensitivities.Length / Terms), columns)
                );
            }
        }
    }
}
