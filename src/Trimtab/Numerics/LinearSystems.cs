using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Numerics;

/// <summary>Poles, Lyapunov's equation and the linear-quadratic regulator, for set-up.</summary>
internal static class LinearSystems
{
    // A pole whose real part is under this share of the fastest pole's size may be a double one at 0, moved by
    // rounding.
    private const double LeastDecayShare = 1e-7;

    // Newton's iterations converge quadratically, so one more step after a change this small reaches rounding.
    private const double SettledChange = 1e-9;
    private const int MostIterations = 100;
    private const int Refinements = 3;

    /// <summary>The eigenvalues, from the greatest real part to the least.</summary>
    public static Complex[] Poles(double[][] a) =>
        [
            .. Of(a)
                .Evd(Symmetricity.Asymmetric)
                .EigenValues.OrderByDescending(pole => pole.Real)
                .ThenByDescending(pole => pole.Imaginary),
        ];

    /// <summary>Those of some poles that do not decay.</summary>
    public static Complex[] Unstable(Complex[] poles)
    {
        double margin = LeastDecayShare * poles.Max(pole => pole.Magnitude);
        return Array.FindAll(poles, pole => !(pole.Real < -margin));
    }

    /// <summary>P in AᵀP + PA = −Q, for a stable A.</summary>
    public static double[][] SolveLyapunov(double[][] a, double[][] q) => SolveLyapunov(Of(a), Of(q)).ToRowArrays();

    /// <summary>K, where u = −Kx minimises ∫(xᵀQx + uᵀRu)dt. Null if no K does that and makes A − BK stable.</summary>
    public static double[][]? Regulator(double[][] a, double[][] b, double[][] q, double[][] r)
    {
        Matrix<double> gainOfCost = Of(r).Solve(Of(b).Transpose());
        Matrix<double> s = Of(b) * gainOfCost;
        Matrix<double> p = SolveRiccati(Of(a), s, Of(q));

        // Newton's method removes the rounding: (A − SP)ᵀP₊ + P₊(A − SP) = −(Q + PSP)
        for (int k = 0; k < Refinements; k++)
        {
            Matrix<double> closed = Of(a) - (s * p);
            if (!closed.ForAll(double.IsFinite) || Unstable(Poles(closed.ToRowArrays())).Length > 0)
                return null;
            p = SolveLyapunov(closed, Of(q) + (p * s * p));
        }

        return (gainOfCost * p).ToRowArrays();
    }

    /// <summary>
    /// The pole that does not decay and is least within the inputs' reach, with the size of each state in its mode.
    /// </summary>
    public static (Complex Pole, double[] Mode) LeastControllable(double[][] a, double[][] b)
    {
        // A pole λ is out of reach if wᵀ[A − λI, B] = 0 for some w.
        int n = a.Length;
        (Complex Pole, double[] Mode, double Reach) Test(Complex pole)
        {
            Complex Entry(int i, int j) => j < n ? a[i][j] - (i == j ? pole : 0) : b[i][j - n];
            var svd = Matrix<Complex>.Build.Dense(n, n + b[0].Length, Entry).Svd();
            return (pole, [.. svd.U.Column(n - 1).Select(entry => entry.Magnitude)], svd.S[n - 1].Magnitude);
        }

        Complex[] poles = Poles(a);
        (Complex worst, double[] mode, _) = Unstable(poles)
            .DefaultIfEmpty(poles[0])
            .Select(Test)
            .MinBy(test => test.Reach);
        return (worst, mode);
    }

    private static Matrix<double> Of(double[][] rows) => Matrix<double>.Build.DenseOfRowArrays(rows);

    // The sign of [A, 0; Q, −Aᵀ] is [−I, 0; 2P, I].
    private static Matrix<double> SolveLyapunov(Matrix<double> a, Matrix<double> q)
    {
        for (int k = 0; k < MostIterations; k++)
        {
            Matrix<double> inverse = a.Inverse();
            double scale = BalancingScale(a, inverse);
            q = 0.5 * ((q / scale) + (scale * inverse.TransposeThisAndMultiply(q * inverse)));
            if (TakeSignStep(ref a, inverse, scale))
                break;
        }

        return 0.25 * (q + q.Transpose());
    }

    // AᵀP + PA − PSP + Q = 0. [I; P] spans the stable subspace of H = [A, −S; −Q, −Aᵀ], so (sign(H) + I)·[I; P] = 0.
    private static Matrix<double> SolveRiccati(Matrix<double> a, Matrix<double> s, Matrix<double> q)
    {
        int n = a.RowCount;
        Matrix<double> sign = a.Append(-s).Stack((-q).Append(-a.Transpose()));
        for (int k = 0; k < MostIterations; k++)
        {
            Matrix<double> inverse = sign.Inverse();
            if (TakeSignStep(ref sign, inverse, BalancingScale(sign, inverse)))
                break;
        }

        Matrix<double> shifted = sign + Matrix<double>.Build.DenseIdentity(2 * n);
        Matrix<double> p = shifted.SubMatrix(0, 2 * n, n, n).QR().Solve(-shifted.SubMatrix(0, 2 * n, 0, n));
        return 0.5 * (p + p.Transpose());
    }

    private static double BalancingScale(Matrix<double> z, Matrix<double> inverse) =>
        Math.Sqrt(z.FrobeniusNorm() / inverse.FrobeniusNorm());

    // Newton's iteration for the matrix sign function, Z ← (Z/c + c·Z⁻¹)/2. It gives whether Z has settled or failed.
    private static bool TakeSignStep(ref Matrix<double> z, Matrix<double> inverse, double scale)
    {
        Matrix<double> next = 0.5 * ((z / scale) + (scale * inverse));
        bool isDone = !((next - z).FrobeniusNorm() > SettledChange * next.FrobeniusNorm());
        z = next;
        return isDone;
    }
}
