using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// Solves a list of constraints: eliminates the equalities, with those that inequalities imply (a ≤ 1 and a ≥ 1),
/// and finds a point strictly inside the inequalities that remain.
/// </summary>
internal sealed class Feasibility
{
    // Relative to the size of its terms, a set thinner than this has no inside.
    private const double Thinnest = 1e-11;

    private Feasibility(AffineSet affine, IReadOnlyList<Inequality> inequalities, double[]? interior) =>
        (Affine, Inequalities, Interior) = (affine, inequalities, interior);

    public AffineSet Affine { get; }

    /// <summary>The pieces that still restrict the free parameters, written in those alone. Faces come first, with unit normals in z.</summary>
    public IReadOnlyList<Inequality> Inequalities { get; }

    /// <summary>A point strictly inside, or null if a curved piece only touches the rest.</summary>
    public double[]? Interior { get; }

    /// <summary>Null if the constraints conflict. <paramref name="hint"/> gives the scale of the parameters and a place to start looking.</summary>
    public static Feasibility? Solve(IReadOnlyList<Constraint> constraints, double[] hint)
    {
        List<double[]> equalities = [.. constraints.SelectMany(constraint => constraint.Equalities)];
        while (true)
        {
            var reduction = new RowReduction(equalities, hint.Length);
            if (!reduction.IsConsistent)
                return null;
            var affine = new AffineSet(reduction);
            double[] origin = affine.Nearest(hint);
            Inequality[] reduced = [.. constraints.SelectMany(c => c.Inequalities).Select(piece => piece with { Rows = [.. piece.Rows.Select(reduction.Substitute)] })];
            if (reduced.Any(piece => piece.IsConstant && piece.Slack(origin) < -Thinnest * piece.TermSize(origin)))
                return null;
            Inequality[] pieces = [.. reduced.Where(piece => !piece.IsConstant).Select(piece => WithUnitNormal(piece, affine)).OrderBy(piece => piece.Kind != InequalityKind.Face)];
            if (pieces.Length == 0)
                return new Feasibility(affine, pieces, origin);

            if (FindInterior(pieces, affine, origin, out Inequality[] tight) is { } interior)
                return new Feasibility(affine, pieces, interior);
            if (tight.Length == 0)
                return null;
            if (tight.Any(piece => piece.Kind != InequalityKind.Face))
                return new Feasibility(affine, pieces, null);
            // The tight faces are linearly dependent, so the first follows from the others.
            equalities.AddRange(tight.Skip(tight.Length > 1 ? 1 : 0).Select(face => face.Rows[0]));
        }
    }

    private static Inequality WithUnitNormal(Inequality piece, AffineSet affine)
    {
        if (piece.Kind != InequalityKind.Face)
            return piece;
        double[] row = piece.Rows[0];
        double length = Dense.Norm(Dense.Vector(affine.Dimension, k => Dense.Dot(row, affine.Directions[k])));
        return piece with { Rows = [Dense.Vector(row.Length, j => row[j] / length)] };
    }

    // Asks for a margin inside every piece, and shrinks the margins of those that conflict until they fit or have vanished.
    // With no interior, `tight` holds the pieces that only touch, or nothing if the set is empty.
    private static double[]? FindInterior(Inequality[] pieces, AffineSet affine, double[] origin, out Inequality[] tight)
    {
        var region = new Region(pieces, origin, affine.Directions, origin);
        var search = new NearestPoint(region);
        double[] sizes = Dense.Vector(pieces.Length, j => pieces[j].TermSize(origin) is > 0 and double size ? size : 1);
        double[] margins = FirstMargins(region, sizes);
        double[]? Within(Func<int, double> margin)
        {
            search.SetOffsets([.. region.Pieces.SelectMany(piece =>
                Dense.Vector(piece.Rows, row => region.Offsets[piece.FirstRow + row] - (pieces[piece.Index].CarriesSlack(row) ? margin(piece.Index) : 0)))]);
            var z = new double[region.Dimension];
            bool found = search.TryMove(z);
            double[] theta = affine.Expand(z, origin);
            return found || Enumerable.Range(0, pieces.Length).All(j => pieces[j].Slack(theta) >= margin(j) - (0.5 * Math.Abs(margin(j)))) ? theta : null;
        }

        tight = [];
        if (Within(j => margins[j]) is { } roomy)
            return roomy;
        if (Within(j => -Thinnest * sizes[j]) is null)
            return null;
        while (true)
        {
            if (Within(j => margins[j]) is { } interior)
                return interior;
            int[] blamed = search.Blamed;
            double least = Thinnest * blamed.Select(j => sizes[j]).DefaultIfEmpty().Min();
            if (blamed.All(j => margins[j] <= least))
            {
                tight = [.. blamed.Select(j => pieces[j])];
                return null;
            }
            double widest = blamed.Max(j => margins[j]);
            foreach (int j in blamed)
                margins[j] = Math.Min(margins[j], widest / 4);
        }
    }

    // As wide as the piece's terms, but at most a quarter of the gap to an opposite face, which settles boxes without a search.
    private static double[] FirstMargins(Region region, double[] sizes)
    {
        double[] margins = [.. sizes];
        for (int i = 0; i < region.Faces; i++)
        {
            for (int j = 0; j < region.Faces; j++)
            {
                double gap = region.Offsets[i] + region.Offsets[j];
                if (gap > Thinnest * sizes[i] && gap / 4 < margins[i] && Dense.Dot(region.Map[i], region.Map[j]) < -1 + 1e-14)
                    margins[i] = gap / 4;
            }
        }
        return margins;
    }
}
