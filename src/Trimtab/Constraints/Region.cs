using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>One inequality among the rows of a <see cref="Region"/>.</summary>
internal sealed record Piece(InequalityKind Kind, int Index, int FirstRow, int Rows, int Side);

/// <summary>Inequalities in reduced coordinates: every piece's values are rows of Offsets + Map·z. Faces come first, with unit normals.</summary>
internal sealed class Region
{
    /// <param name="inequalities">The pieces, faces first.</param>
    /// <param name="origin">The parameters at z = 0.</param>
    /// <param name="directions">The columns of F.</param>
    /// <param name="interior">Parameters strictly inside every piece.</param>
    public Region(IReadOnlyList<Inequality> inequalities, double[] origin, double[][] directions, double[] interior)
    {
        Dimension = directions.Length;
        var pieces = new List<Piece>();
        var map = new List<double[]>();
        var offsets = new List<double>();
        CentreSlacks = new double[inequalities.Count];
        foreach (Inequality inequality in inequalities)
        {
            CentreSlacks[pieces.Count] = inequality.Slack(interior);
            pieces.Add(new Piece(inequality.Kind, pieces.Count, map.Count, inequality.Rows.Length, inequality.Side));
            map.AddRange(inequality.Rows.Select(row => Dense.Vector(Dimension, k => Dense.Dot(row, directions[k]))));
            offsets.AddRange(inequality.Rows.Select(row => Constraint.Value(row, origin)));
        }
        (Pieces, Map, Offsets) = (pieces, [.. map], [.. offsets]);
        Faces = pieces.Count(piece => piece.Kind == InequalityKind.Face);
        Centre = Dense.Times(directions, Dense.Difference(interior, origin));
    }

    public int Dimension { get; }

    public IReadOnlyList<Piece> Pieces { get; }

    public int Faces { get; }

    public double[][] Map { get; }

    public double[] Offsets { get; }

    /// <summary>A point strictly inside.</summary>
    public double[] Centre { get; }

    public double[] CentreSlacks { get; }

    public bool IsEverything => Pieces.Count == 0;

    public bool IsCurved => Faces < Pieces.Count;

    public IEnumerable<Piece> Curved => Pieces.Skip(Faces);

    /// <summary>Equal for regions that one kernel can serve.</summary>
    public string Shape => $"{Dimension}:{Faces}{string.Concat(Curved.Select(piece => $",{piece.Kind}{piece.Rows}"))}";
}
