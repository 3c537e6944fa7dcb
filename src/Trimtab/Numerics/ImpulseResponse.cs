using System.Numerics;

namespace Trimtab.Numerics;

/// <summary>The L1 norm of a stable linear system, from its impulse response.</summary>
internal static class ImpulseResponse
{
    // The first step is this share of the shortest time constant. It doubles after each stretch of steps.
    private const double FirstStepShare = 1e-3;
    private const int StepsInStretch = 400;
    private const int TaylorTerms = 6;

    // No step turns an oscillation further than this, in radians.
    private const double LongestTurn = 0.02;

    // The response is followed for so many of the longest time constants, or stretches if it rings for longer.
    private const double TimeConstants = 25;
    private const int MostStretches = 2000;

    /// <summary>maxᵢ Σⱼ ∫|gᵢⱼ(t)| dt, where g = exp(At)·B, over the first so many rows.</summary>
    public static double L1Norm(double[][] a, double[][] b, int outputs)
    {
        Complex[] poles = LinearSystems.Poles(a);
        double end = TimeConstants / -poles[0].Real;
        double longestStep = LongestTurn / poles.Max(pole => Math.Abs(pole.Imaginary));
        double h = FirstStepShare / a.Max(row => row.Sum(Math.Abs));
        double[][] transition = Exponential(a, h);
        double[][] response = b;
        var integrals = new double[outputs];
        double t = 0;
        for (int stretch = 0; stretch < MostStretches && t < end; stretch++)
        {
            for (int k = 0; k < StepsInStretch; k++)
            {
                double[][] next = SmallMatrix.Product(transition, response);
                for (int i = 0; i < outputs; i++)
                    integrals[i] += 0.5 * h * (response[i].Sum(Math.Abs) + next[i].Sum(Math.Abs));
                response = next;
            }

            t += StepsInStretch * h;
            if (2 * h > longestStep)
                continue;
            h *= 2;
            transition = SmallMatrix.Product(transition, transition);
        }

        return integrals.Max();
    }

    // exp(Ah) = I + Ah(I + Ah/2(I + …)), for a small Ah.
    private static double[][] Exponential(double[][] a, double h)
    {
        int n = a.Length;
        double[][] sum = Dense.Diagonal(Dense.Vector(n, _ => 1));
        for (int k = TaylorTerms; k > 0; k--)
        {
            double[][] product = SmallMatrix.Product(a, sum);
            double factor = h / k;
            sum = Dense.Matrix(n, n, (i, j) => (i == j ? 1 : 0) + (factor * product[i][j]));
        }

        return sum;
    }
}
