using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>The solutions of Aθ = d, as θ = θ0 + Fz with θ0 = A⁺d and F an orthonormal basis of A's null space.</summary>
internal sealed class AffineSet
{
    public AffineSet(RowReduction reduction)
    {
        Reduction = reduction;
        int parameters = reduction.Free.Length + reduction.Dependent.Length;

        // Moving one free parameter, with the dependent ones following, is a direction of the null space. Gram-Schmidt on these
        // leaves parameters that no constraint links on separate directions, so F is sparse and their scales never mix.
        Directions = new double[reduction.Free.Length][];
        for (int k = 0; k < Directions.Length; k++)
        {
            var direction = new double[parameters];
            direction[reduction.Free[k]] = 1;
            foreach (int dependent in reduction.Dependent)
                direction[dependent] = 0 - reduction.Relation(dependent)[reduction.Free[k]];
            for (int pass = 0; pass < 2 && direction.AsSpan().Count(0.0) < parameters - 1; pass++)
            {
                foreach (double[] earlier in Directions.AsSpan(0, k))
                    Dense.AddScaled(-Dense.Dot(earlier, direction), earlier, direction);
            }
            Directions[k] = Dense.Scaled(1 / Dense.Norm(direction), direction);
        }
        Origin = Nearest(new double[parameters]);
    }

    public RowReduction Reduction { get; }

    /// <summary>The columns of F.</summary>
    public double[][] Directions { get; }

    /// <summary>θ0.</summary>
    public double[] Origin { get; }

    public int Dimension => Directions.Length;

    /// <summary>θ0 + Fz, or the same from another point of the set. Dependent parameters are rebuilt, so the equalities hold whatever their scale.</summary>
    public double[] Expand(double[] z, double[]? origin = null)
    {
        double[] theta = [.. origin ?? Origin];
        Dense.AddScaled(1, Dense.Combine(Directions, z, theta.Length), theta);
        Reduction.Rebuild(theta);
        return theta;
    }

    /// <summary>The point of the set nearest to θ. A point of the set keeps its free parameters exactly.</summary>
    public double[] Nearest(double[] theta)
    {
        double[] member = [.. theta];
        Reduction.Rebuild(member);
        return Expand(Dense.Times(Directions, Dense.Difference(theta, member)), member);
    }
}
