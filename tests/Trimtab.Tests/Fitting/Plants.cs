using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Tests.Fitting;

/// <summary>Logs of plants with known parameters, from methods that share nothing with the fit.</summary>
internal static class Plants
{
    /// <summary>m·p″ + c·p′ + k·p = u with m = 2, c = 0.4 and k = 50. The log's q is p.</summary>
    public static readonly string[] Spring = ["m*p'' + c*p' + k*p = u", "q = p"];

    public static double Force(double t) => Math.Sin(2 * t) + Math.Sin(7 * t) + 0.5 * Math.Sign(Math.Sin(0.9 * t));

    /// <summary>The exact response of ẋ = Ax + Bu to a held u, from the series of the matrix exponential.</summary>
    public static double[][] Linear(
        double[,] a,
        double[] b,
        double[] start,
        double step,
        int rows,
        Func<int, double[], double> input
    )
    {
        int n = b.Length;
        var scaled = Matrix<double>.Build.Dense(n + 1, n + 1, (i, j) =>
            i == n ? 0 : step * (j == n ? b[i] : a[i, j]) / 1024
        );
        Matrix<double> transition = Enumerable
            .Range(0, 12)
            .Select(k => scaled.Power(k) / MathNet.Numerics.SpecialFunctions.Factorial(k))
            .Aggregate((sum, term) => sum + term)
            .Power(1024);
        List<double[]> states = [start];
        for (int k = 0; k < rows - 1; k++)
            states.Add((transition * Vector<double>.Build.Dense([.. states[k], input(k, states[k])])).ToArray()[..n]);
        return [.. states];
    }

    /// <summary>By Heun's method in many small steps.</summary>
    public static double[] Scalar(Func<double, double, double> rate, double[] times, int steps = 100)
    {
        var x = new double[times.Length];
        for (int k = 1; k < times.Length; k++)
        {
            double h = (times[k] - times[k - 1]) / steps;
            x[k] = x[k - 1];
            for (int i = 0; i < steps; i++)
            {
                double t = times[k - 1] + i * h;
                double slope = rate(t, x[k]);
                x[k] += h * (slope + rate(t + h, x[k] + h * slope)) / 2;
            }
        }
        return x;
    }

    /// <summary>t, the held u, and q without noise. The sensor may lag by whole rows.</summary>
    public static Dictionary<string, double[]> SpringLog(int rows = 2000, double start = 0, int lag = 0)
    {
        double[] t = Samples.Times(rows);
        double[][] x = Linear(
            new[,]
            {
                { 0, 1 },
                { -25, -0.2 },
            },
            [0, 0.5],
            [start, 0],
            0.01,
            rows,
            (k, _) => Force(t[k])
        );
        return new()
        {
            ["t"] = t,
            ["u"] = [.. t.Select(Force)],
            ["q"] = [.. t.Select((_, k) => x[Math.Max(0, k - lag)][0])],
        };
    }

    /// <summary>Parameters are written "m=1 c=0".</summary>
    public static Scenario Model(string[] equations, string parameters, string constraints = "", params string[] set) =>
        Samples.Scenario(
            string.Join('|', equations),
            string.Join(' ', parameters.Split(' ').Select(entry => entry.Split('=')[0])),
            constraints,
            [.. parameters.Split(' ').Select(entry => $"parameters.{entry}"), .. set]
        );

    /// <summary>Each of the first parameters is within four standard errors, and a share, of its value.</summary>
    public static FitResult Finds(this FitResult fit, double share, params double[] truth)
    {
        foreach ((double value, FittedParameter parameter) in truth.Zip(fit.Parameters))
        {
            Samples.Within(share, value, parameter.Estimate);
            Assert.Equal(value, parameter.Estimate, 4 * parameter.StandardError + 1e-6 * Math.Abs(value));
        }
        return fit;
    }
}
