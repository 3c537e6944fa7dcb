using Trimtab.Kernels;

namespace Trimtab.Constraints;

/// <summary>Where one inequality lies in a stack of rows.</summary>
/// <param name="Kind">How its slack follows from its rows' values.</param>
/// <param name="Index">Its place among the pieces.</param>
/// <param name="FirstRow">Its first row in the stack.</param>
/// <param name="Rows">How many rows it has.</param>
/// <param name="Side">For an eigenvalue bound, the side of its matrix.</param>
internal sealed record Piece(InequalityKind Kind, int Index, int FirstRow, int Rows, int Side)
{
    /// <summary>The pieces of inequalities whose rows are stacked in the order given.</summary>
    public static Piece[] Stack(IEnumerable<Inequality> inequalities)
    {
        var pieces = new List<Piece>();
        int firstRow = 0;
        foreach (Inequality inequality in inequalities)
        {
            pieces.Add(new Piece(inequality.Kind, pieces.Count, firstRow, inequality.Rows.Length, inequality.Side));
            firstRow += inequality.Rows.Length;
        }
        return [.. pieces];
    }

    /// <inheritdoc cref="Inequality.CarriesSlack"/>
    public bool CarriesSlack(int row) => Kind == InequalityKind.Eigenvalue ? row % (Side + 1) == 0 : row == 0;

    /// <summary>Its part of an array that has a cell for each row of the stack.</summary>
    public Vec RowsOf(Vec stack) => stack.Slice(FirstRow, Rows);
}

/// <summary>A <see cref="Region"/> without its numbers. One kernel can serve regions with equal layouts.</summary>
/// <param name="Dimension">The length of z.</param>
/// <param name="Pieces">The pieces, faces first.</param>
internal sealed record RegionLayout(int Dimension, Piece[] Pieces)
{
    /// <summary>The rows of all pieces together.</summary>
    public int Rows => Pieces.Sum(piece => piece.Rows);

    public int Faces { get; } = Pieces.Count(piece => piece.Kind == InequalityKind.Face);

    public bool IsCurved => Faces < Pieces.Length;

    /// <summary>The balls and the eigenvalue bounds.</summary>
    public IEnumerable<Piece> Curved => Pieces.Skip(Faces);

    public IEnumerable<Piece> EigenvalueBounds => Pieces.Where(piece => piece.Kind == InequalityKind.Eigenvalue);

    public bool Equals(RegionLayout? other) =>
        other is not null && Dimension == other.Dimension && Pieces.SequenceEqual(other.Pieces);

    public override int GetHashCode() => HashCode.Combine(Dimension, Pieces.Length);
}
