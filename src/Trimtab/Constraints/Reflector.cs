using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Constraints;

/// <summary>
/// Brings a point that a short step has carried outside back into a <see cref="Region"/>, in a diagonal metric and in
/// time linear in the number of pieces. It serves robots, where a <see cref="Projector"/> would cost far more than the
/// rest of the step.
/// </summary>
/// <remarks>
/// It moves straight across a cut of each broken piece, and half as far again, until none is broken. A cut holds the
/// whole set, and a move of under twice the distance to it brings the point nearer to every point of the set. That is
/// all that the Lyapunov argument asks of a projection. The point ends near the nearest one, by about the step's
/// length. </remarks>
internal sealed class Reflector
{
    private const double Overshoot = 1.5;

    // After so many rounds of cuts, each further round also moves toward the centre, by a share that doubles until it
    // is 1. So the point always ends inside.
    private const int PlainRounds = 48;
    private const int ClosingRounds = 32;

    // A curved piece is kept this many rounding errors inside, and a face may be that many outside.
    private const double CurvedRoundings = 32;
    private const double FaceRoundings = 4;

    // A piece's size includes this share of its slack at the centre, so that it does not vanish with its terms.
    private const double CentreShareOfSize = 1e-3;

    private readonly Vec gains;
    private readonly Vec offsets;
    private readonly Vec centre;
    private readonly Vec centreSlacks;

    // The pieces that share coordinates, directly or through others. Each such group is settled by itself.
    private readonly Part[][] groups;

    /// <param name="region">The set.</param>
    /// <param name="gains">The inverse of the metric.</param>
    public Reflector(PlanReader<Region> region, Vec gains)
    {
        this.gains = gains;
        offsets = region.Vector("offsets", set => set.Offsets);
        centre = region.Vector("centre", set => set.Centre);
        centreSlacks = region.Vector("centre_slacks", set => set.CentreSlacks);
        Part[] parts = Array.ConvertAll(region.Structure(set => set.Layout).Pieces, piece => PartOf(region, piece));
        bool Overlap(int a, int b) => parts[a].Coordinates.Intersect(parts[b].Coordinates).Any();
        groups = [.. Dense.Groups(parts.Length, Overlap).Select(group => group.Select(k => parts[k]).ToArray())];
    }

    public void Restore(Vec point)
    {
        foreach (Part[] group in groups)
        {
            if (group is [{ Piece.Kind: InequalityKind.Face } face])
                CrossIfBroken(face, point, overshoot: 1);
            else
                Settle(group, point);
        }
    }

    private static Part PartOf(PlanReader<Region> region, Piece piece)
    {
        double[][] RowsIn(Region set) => set.Map[piece.FirstRow..(piece.FirstRow + piece.Rows)];
        int[] coordinates = region.Structure(set =>
            Enumerable.Range(0, set.Layout.Dimension).Where(k => RowsIn(set).Any(row => row[k] != 0)).ToArray()
        );
        double[][] MapIn(Region set) =>
            Array.ConvertAll(RowsIn(set), row => Array.ConvertAll(coordinates, k => row[k]));
        return new Part(piece, coordinates, new LinearMap("normals", region.Part(MapIn), coordinates.Length));
    }

    private void Settle(Part[] group, Vec point)
    {
        int[] coordinates = [.. group.SelectMany(part => part.Coordinates).Distinct()];
        Var share = Let(Math.ScaleB(1, -(PlainRounds + ClosingRounds)));
        Repeat(PlainRounds + ClosingRounds, () =>
        {
            Flag hasMoved = false;
            foreach (Part part in group)
                hasMoved |= CrossIfBroken(part, point, Overshoot);

            share.Value *= 2;
            using (IfRare(hasMoved & (share.Value > Math.ScaleB(1, -ClosingRounds))))
            {
                foreach (int k in coordinates)
                    point[k] = centre[k] + (1 - share.Value) * (point[k] - centre[k]);
            }

            return hasMoved;
        });
    }

    // Gives whether the piece was broken.
    private Flag CrossIfBroken(Part part, Vec point, double overshoot)
    {
        Piece piece = part.Piece;
        Real[] z = Array.ConvertAll(part.Coordinates, k => point[k]);
        Real[] own = piece.RowsOf(offsets).Read();
        Real[] values = Add(own, part.Map.Times(z));
        Real[] termSizes = part.Map.TermSizes(z);
        IEnumerable<int> sized = Enumerable.Range(0, piece.Rows).Where(piece.CarriesSlack);
        Real size =
            Sum(sized.Select(row => Abs(own[row]) + termSizes[row])) + CentreShareOfSize * centreSlacks[piece.Index];
        Real margin = (piece.Kind == InequalityKind.Face ? -FaceRoundings : CurvedRoundings) * Precision.Epsilon * size;
        (Flag isBroken, Func<Real[]> cut) = Test(piece, values, margin);
        using (If(isBroken))
        {
            // The cut is weightsᵀ·values ≥ 0, with the normal n. Then z ← z + Γn·depth/(nᵀΓn).
            Real[] weights = cut();
            Real[] normal = part.Map.TransposeTimes(weights);
            Real[] move = Each(z.Length, a => gains[part.Coordinates[a]] * normal[a]);
            Real depth = overshoot * (2 * Max(margin, 0) - Dot(weights, values));
            Real length = depth / (Dot(normal, move) + Precision.Smallest);
            foreach ((int a, int k) in part.Coordinates.Index())
                point[k] = z[a] + length * move[a];
        }

        return isBroken;
    }

    // Whether a piece's slack is under the margin, and what then records the weights of a cut.
    private static (Flag IsBroken, Func<Real[]> Cut) Test(Piece piece, Real[] values, Real margin)
    {
        if (piece.Kind == InequalityKind.Face)
            return (values[0] < margin, () => [1]);

        if (piece.Kind == InequalityKind.Ball)
        {
            Real norm = Sqrt(Dot(values[1..], values[1..]));
            return (values[0] - norm < margin, () =>
                [1, .. values[1..].Select(value => -value / (norm + Precision.Smallest))]
            );
        }

        // Every unit vector v gives the cut vᵀXv ≥ 0, so none need be an eigenvector.
        int side = piece.Side;
        DefinitenessTest test = Recorder.Current.Shared(side, () => new DefinitenessTest(side));
        Flag isBroken = test.Fails((i, j) => values[(i * side) + j] - (i == j ? margin : 0));
        Real[] OuterProduct()
        {
            Real[] v = test.Witness.Read();
            return Each(piece.Rows, row => v[Math.Min(row / side, row % side)] * v[Math.Max(row / side, row % side)]);
        }

        return (isBroken, OuterProduct);
    }

    // A piece, the coordinates that it depends on, and its rows over those.
    private sealed record Part(Piece Piece, int[] Coordinates, LinearMap Map);
}
