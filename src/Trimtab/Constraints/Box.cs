using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Constraints;

/// <summary>
/// A <see cref="Region"/> that only bounds single coordinates, in a kernel. In a diagonal metric, projecting onto it is
/// clamping, which needs no iteration.
/// </summary>
internal sealed class Box
{
    // A coordinate this near its bound, relative to the bound's size, is on it.
    private const double Band = 1e-11;

    // For each face, the coordinate that it bounds, whether from below, and where.
    private readonly int[] coordinates;
    private readonly bool[] isLower;
    private readonly Vec bounds;
    private readonly Vec bandEdges;

    private Box(PlanReader<Region> region)
    {
        coordinates = region.Structure(box => Array.ConvertAll(box.Map, CoordinateOf));
        isLower = region.Structure(box => Array.ConvertAll(box.Map, row => row.Sum() > 0));
        bounds = region.Vector("bounds", box => Edges(box, band: 0));
        bandEdges = region.Vector("band_edges", box => Edges(box, Band));
    }

    /// <summary>Null if the region has any other piece.</summary>
    public static Box? Of(PlanReader<Region> region) =>
        region.Structure(set =>
            !set.Layout.IsCurved && Array.TrueForAll(set.Map, row => row.Count(entry => entry != 0) == 1)
        )
            ? new Box(region)
            : null;

    /// <summary>Moves a point to the nearest one inside.</summary>
    public void Project(Vec point)
    {
        foreach ((int face, int i) in coordinates.Index())
            point[i] = isLower[face] ? Max(bounds[face], point[i]) : Min(bounds[face], point[i]);
    }

    /// <summary>Stops each coordinate that is on a bound from moving through it.</summary>
    public void ProjectVelocity(Vec point, Vec velocity)
    {
        foreach ((int face, int i) in coordinates.Index())
        {
            Flag isOnBound = isLower[face] ? point[i] <= bandEdges[face] : point[i] >= bandEdges[face];
            velocity[i] = Select(isOnBound, isLower[face] ? Max(0, velocity[i]) : Min(0, velocity[i]), velocity[i]);
        }
    }

    private static int CoordinateOf(double[] row) => row.AsSpan().IndexOfAnyExcept(0);

    // Where offset + slope·z is that share of the offset.
    private static double[] Edges(Region box, double band) =>
        Dense.Vector(box.Map.Length, face =>
            ((band * Math.Abs(box.Offsets[face])) - box.Offsets[face]) / box.Map[face].Sum()
        );
}
