using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// Solves a list of constraints: eliminates the equalities, with those that inequalities imply (a ≤ 1 and a ≥ 1),
/// and finds a point strictly inside the inequalities that remain.
/// </summary>
internal sealed class Feasibility
{
    private Feasibility(AffineSet affine, IReadOnlyList<Inequality> inequalities, double[]? interior)
    {
        Affine = affine;
        Inequalities = inequalities;
        Interior = interior;
    }

    public AffineSet Affine { get; }

    /// <summary>
    /// The pieces that still restrict the free parameters, written in those alone. Faces come first, with unit normals
    /// in z.
    /// </summary>
    public IReadOnlyList<Inequality> Inequalities { get; }

    /// <summary>A point strictly inside, or null if a curved piece only touches the rest.</summary>
    public double[]? Interior { get; }

    /// <summary>
    /// Null if the constraints conflict. <paramref name="hint"/> gives the scale of the parameters and a place to start
    /// looking.
    /// </summary>
    public static Feasibility? Solve(IReadOnlyList<Constraint> constraints, double[] hint)
    {
        List<double[]> equalities = [.. constraints.SelectMany(constraint => constraint.Equalities)];
        Inequality[] written = [.. constraints.SelectMany(constraint => constraint.Inequalities)];
        double[]? sizes = Constraint.SizesIn(constraints);

        // Each pass either ends, or finds faces that can hold only as equalities and starts again with those.
        while (true)
        {
            var reduction = new RowReduction(equalities, hint.Length);
            if (!reduction.IsConsistent)
                return null;
            var affine = new AffineSet(reduction);
            double[] origin = affine.Nearest(hint);

            Inequality[] reduced = [.. written.Select(piece => InFreeParameters(piece, reduction))];
            if (reduced.Any(piece => IsAlwaysBroken(piece, origin)))
                return null;
            Inequality[] pieces = RestrictingPieces(reduced, affine);
            if (pieces.Length == 0)
                return new Feasibility(affine, pieces, origin);

            Inequality[] tight;
            double[]? interior = sizes is null
                ? new InteriorSearch(pieces, affine, origin).Find(out tight)
                : FindInsideRobot(pieces, affine, origin, sizes, out tight);
            if (interior is not null)
                return new Feasibility(affine, pieces, interior);
            if (tight.Length == 0)
                return null;
            if (tight.Any(piece => piece.Kind != InequalityKind.Face))
                return new Feasibility(affine, pieces, interior: null);

            // The tight faces are linearly dependent, so the first follows from the others.
            Inequality[] independent = tight.Length > 1 ? tight[1..] : tight;
            equalities.AddRange(independent.Select(face => face.Rows[0]));
        }
    }

    // As InteriorSearch.Find, which is still asked whether it is faces that only touch.
    private static double[]? FindInsideRobot(
        Inequality[] pieces,
        AffineSet affine,
        double[] origin,
        double[] sizes,
        out Inequality[] tight
    )
    {
        tight = [];
        double[]? interior = CentralPath.FindInside(pieces, affine, origin, sizes, out bool isEmpty);
        if (interior is not null || isEmpty)
            return interior;

        Inequality[] faces = Array.FindAll(pieces, piece => piece.Kind == InequalityKind.Face);
        if (faces.Length == 0 || new InteriorSearch(faces, affine, origin).Find(out tight) is not null)
            tight = [.. pieces.Except(faces)];
        return null;
    }

    private static Inequality InFreeParameters(Inequality piece, RowReduction reduction) =>
        new(piece.Kind, Array.ConvertAll(piece.Rows, reduction.Substitute));

    private static bool IsAlwaysBroken(Inequality piece, double[] anyPoint) =>
        piece.IsConstant && piece.Slack(anyPoint) < -InteriorSearch.Thinnest * piece.TermSize(anyPoint);

    // Leaves out the pieces that the equalities have made constant, and puts the faces first.
    private static Inequality[] RestrictingPieces(Inequality[] reduced, AffineSet affine)
    {
        Inequality[] varying = Array.FindAll(reduced, piece => !piece.IsConstant);
        Inequality[] faces = Array.FindAll(varying, piece => piece.Kind == InequalityKind.Face);
        Inequality[] curved = Array.FindAll(varying, piece => piece.Kind != InequalityKind.Face);
        return [.. faces.Select(face => WithUnitNormal(face, affine)), .. curved];
    }

    private static Inequality WithUnitNormal(Inequality face, AffineSet affine)
    {
        double[] row = face.Rows[0];
        double length = Dense.Norm(Dense.Vector(affine.Dimension, k => Dense.Dot(row, affine.Directions[k])));
        return face with { Rows = [Dense.Vector(row.Length, j => row[j] / length)] };
    }
}
