using Trimtab.Tests.Logs;
using static Trimtab.Tests.Fitting.Plants;
using static Trimtab.Tests.Fitting.Samples;

namespace Trimtab.Tests.Fitting;

/// <summary>Faults that bias a fit far beyond its standard errors, each of which must be named.</summary>
public class CauseTests
{
    private const string Drive = "kS*tanh(v/0.05) + kV*v + kA*v' = V";

    private static readonly string[] Words = ["delay", "drift", "feedback", "noise", "stands still"];

    [Theory]
    [InlineData(1.4, 0.09, 2000, ConstraintVerdict.Contradicted)]
    [InlineData(1.4, 0.9, 200_000, ConstraintVerdict.Contradicted)]
    [InlineData(1.02, 0.09, 2000, ConstraintVerdict.Approximate)]
    [InlineData(1, 0.09, 2000, ConstraintVerdict.Consistent)]
    public void A_rejected_constraint_is_never_consistent(double b, double noise, int rows, ConstraintVerdict verdict)
    {
        double[] x1 = Noise(rows, 1, seed: 2);
        double[] x2 = Noise(rows, 1, seed: 3);
        var log = new Dictionary<string, double[]>
        {
            ["x1"] = x1,
            ["x2"] = x2,
            ["y"] = [.. x1.Zip(x2, (p, q) => p + b * q)],
        };
        ConstraintCheck check = Scenario("y = a*x1 + b*x2", "a b", "a = b").Fit(log.WithNoise("y", noise)).Constraints[
            0
        ];
        Assert.Equal(verdict, check.Verdict);
        Assert.Equal(b - 1, check.Gap, 4 * check.GapError);
        Within(0.6, noise * Math.Sqrt(2.0 / rows), check.GapError);
    }

    [Fact]
    public void An_input_that_is_logged_late_is_named_with_its_delay_and_can_be_fitted()
    {
        var log = DriveLog(late: 0.04);
        Names("delay", Scenario(Drive, "kS kV kA").Fit(log)).Warns("0.04 s late");
        Scenario(Drive + "(t + d)", "kS kV kA d").Fit(log).Finds(0.01, 0.5, 2, 0.3, 0.04);
    }

    [Fact]
    public void The_derivative_of_a_held_input_draws_a_warning_whose_remedy_works()
    {
        // x' = −2x + 0.5u' + 3u is x = z + 0.5u with z' = −2z + 2u, which has an exact step under a held input.
        double[] t = Times(3000, 0.02);
        double[] u = [.. Noise(120, 1, seed: 4).SelectMany(level => Enumerable.Repeat(level, 25))];
        double decay = Math.Exp(-2 * 0.02);
        var x = new double[t.Length];
        double z = 0;
        for (int k = 0; k < t.Length; k++)
        {
            x[k] = z + 0.5 * u[k];
            z = decay * z + (1 - decay) * u[k];
        }
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["x"] = x,
            ["u"] = u,
        }.WithNoise("x", 0.002);

        Scenario Held(params string[] equations) =>
            new()
            {
                Model = new() { Equations = [.. equations], Inputs = ["u"] },
                Parameters = new()
                {
                    ["a"] = 1,
                    ["b"] = 1,
                    ["c"] = 1,
                },
                Log = new() { Held = ["u"] },
            };
        Held("x' = -a*x + b*u' + c*u").Fit(log).Warns("u is held, so its derivative");

        Scenario remedy = Held("z' = -a*x + c*u", "x = z + b*u") with
        {
            Fit = new() { Unmeasured = new() { ["z"] = 0 } },
        };
        FitResult fit = remedy.Fit(log);
        fit.Finds(0.002, 2, 0.5, 3);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void A_parameter_that_drifts_is_named()
    {
        double[] t = Times(6000, 0.1);
        double[] current = [.. t.Select(time => 300 / (16.8 - 0.004 * time) + 1.2 * Math.Sin(2 * time))];
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["I"] = current,
            ["V"] = [.. t.Zip(current, (time, i) => 16.8 - 0.004 * time - 0.02 * i)],
        };
        FitResult fit = Names("drift", Scenario("V = Voc - R*I", "Voc R").Fit(log.WithNoise("V", 0.01)));
        fit.Warns("Voc drifts, between about 14.4 and 16.8");
        Assert.Matches(@"R = 0\.0(19|2)", fit.Warnings[0]);
    }

    [Theory]
    [InlineData(0.3, true)]
    [InlineData(0.6, false)]
    [InlineData(0, true)]
    [InlineData(0, false)]
    public void A_slow_disturbance_under_feedback_is_named_and_feedback_alone_is_not(double size, bool isSmooth)
    {
        double[] t = Times(12_000);
        double[] noise = Noise(t.Length, 0.002);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["x"] = new double[t.Length],
            ["u"] = new double[t.Length],
        };
        double x = 0;
        double integral = 0;
        foreach ((int k, double time) in t.Index())
        {
            double reference = isSmooth
                ? Math.Sin(0.7 * time) + 0.3 * Math.Sin(2.1 * time)
                : Math.Sign(Math.Sin(0.6 * time));
            log["x"][k] = x + noise[k];
            integral += 0.01 * (reference - log["x"][k]);
            log["u"][k] = 2 * (reference - log["x"][k]) + 4 * integral;
            double level = (3 * log["u"][k] + size * (Math.Sin(0.11 * time) + 0.7 * Math.Sin(0.23 * time + 1))) / 2;
            x = level + (x - level) * Math.Exp(-0.02);
        }
        FitResult fit = Scenario(LogM.Equation, "a b", "", "log.held=['u']").Fit(log);
        if (size > 0)
            Names("feedback", fit);
        else
            Assert.Empty(fit.IsRight().Warnings);
    }

    [Theory]
    [InlineData("x = a*u", 0.3)]
    [InlineData(LogM.Equation, 1.5)]
    public void Noise_on_an_input_is_named(string equation, double noise)
    {
        bool isStatic = equation != LogM.Equation;
        var log = Smooth();
        if (isStatic)
            log["x"] = [.. log["u"].Select(u => 2 * u)];
        Names(
            "noise",
            Scenario(equation, isStatic ? "a" : "a b").Fit(log.WithNoise("x", 0.002, seed: 2).WithNoise("u", noise))
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.003)]
    public void A_speed_that_is_a_state_and_rests_is_named_and_a_simulation_lets_it_stick(double noise)
    {
        static double Push(double t) => 1.6 * Math.Sin(0.9 * t) + 0.3 * Math.Sin(3.1 * t);
        double[] t = Times(3000);
        var speeds = new double[t.Length];
        double v = 0;
        for (int step = 0; step < 100 * t.Length; step++)
        {
            speeds[step / 100] = step % 100 == 0 ? v : speeds[step / 100];
            double push = Push(1e-4 * (step + 0.5));
            double next = v + 1e-4 * (push - 0.8 * Math.Sign(v == 0 ? push : v) - 0.5 * v) / 0.1;
            v = (v == 0 && Math.Abs(push) <= 0.8) || v * next < 0 ? 0 : next;
        }
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["v"] = speeds,
            ["u"] = [.. t.Select(Push)],
        }.WithNoise("v", noise);

        const string Equation = "J*v' + b*v + Fc*sign(v) = u";
        Scenario(Equation, "J b Fc").Fit(log).Warns("v stands still");
        FitResult simulated = Scenario(Equation, "J b Fc", "", "fit.method=simulation").Fit(log);
        Support.Near.Relative(
            [0.1, 0.5, 0.8],
            [.. simulated.Parameters.Select(parameter => parameter.Estimate)],
            0.005
        );
    }

    [Fact]
    public void No_cause_is_named_in_clean_logs_of_any_length_and_noise()
    {
        var drive = DriveLog(late: 0, noise: 0);
        var spring = SpringLog(4000);
        (Fitter Fitter, Dictionary<string, double[]> Log, string Noisy, double Size)[] rigs =
        [
            (Fitter.From(Scenario(Drive, "kS kV kA")), drive, "v", 1),
            (Fitter.From(Scenario(LogM.Equation, "a b")), Smooth(), "x", 1),
            (Fitter.From(Scenario("m*q'' + c*q' + k*q = u", "m c k", "", "log.held=['u']")), spring, "q", 0.05),
            (Fitter.From(Scenario("x = a*u + b", "a b")), new(Smooth()) { ["x"] = Smooth()["u"] }, "x", 3),
        ];
        foreach (var rig in rigs)
        {
            for (int seed = 0; seed < 60; seed++)
            {
                int rows = 1000 * (1 + seed % 4);
                var part = rig.Log.ToDictionary(pair => pair.Key, pair => pair.Value[..rows]);
                double noise = rig.Size * 0.001 * Math.Pow(3, seed % 5);
                FitResult fit = rig.Fitter.Fit(DataLog.FromColumns(part.WithNoise(rig.Noisy, noise, seed)));
                Assert.DoesNotContain(fit.Warnings, warning => Words.Any(warning.Contains));
            }
        }
    }

    [Fact]
    public void A_model_with_no_derivative_uses_a_time_column_and_survives_a_blank_in_it()
    {
        var log = new Dictionary<string, double[]> { ["t"] = Times(100, 5), ["x"] = Noise(100, 1) };
        log["y"] = [.. log["x"].Select(x => 3 * x)];
        log["t"][40] = double.NaN;
        FitResult fit = Scenario("y = a*x", "a").Fit(log);
        List<double> times = [];
        fit.Replay.Play(null, row => times.Add(row.Moment.Time));
        Assert.Equal((100, 495.0), (times.Count, times[^1]));
        Assert.Equal(3, fit["a"].Estimate, 1e-12);
    }

    [Fact]
    public void A_term_that_is_only_rounding_error_is_zero()
    {
        var log = new Dictionary<string, double[]>(Smooth()) { ["y"] = Smooth()["x"] };
        FitResult fit = Scenario("y = a*x + b*cos(pi/2)*u", "a b").Fit(log.WithNoise("y", 0.01));
        Assert.Equal(ParameterStatus.Undetermined, fit["b"].Status);
        Assert.Empty(fit.KnownCombinations);
    }

    [Fact]
    public void Five_hundred_parameters_on_few_rows_agree_with_a_QR_solution()
    {
        var names = Enumerable.Range(0, 500).ToArray();
        var log = names.ToDictionary(j => $"x{j}", j => Noise(1500, 1, seed: 10 + j));
        log["y"] = Noise(1500, 1);
        FitResult fit = Scenario(
                $"y = {string.Join(" + ", names.Select(j => $"p{j}*x{j}"))}",
                string.Join(' ', names.Select(j => $"p{j}"))
            )
            .Fit(log);
        var w = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(
            names.Select(j => log[$"x{j}"])
        );
        var expected = w.QR().Solve(MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(log["y"]));
        Support.Near.Equal(expected.ToArray(), [.. fit.Parameters.Select(parameter => parameter.Estimate)], 1e-12);

        // Each error is about σ/√(rows − parameters).
        Within(0.15, 1 / Math.Sqrt(1000), fit.Parameters.Average(parameter => parameter.StandardError));
    }

    private static FitResult Names(string word, FitResult fit)
    {
        string all = string.Join('\n', fit.Warnings);
        Assert.True(Words.Where(all.Contains).SequenceEqual([word]), all);
        return fit;
    }

    private static Dictionary<string, double[]> Smooth() =>
        new()
        {
            ["t"] = Times(6000),
            ["x"] = [.. Times(6000).Select(LogM.X)],
            ["u"] = [.. Times(6000).Select(LogM.U)],
        };

    private static Dictionary<string, double[]> DriveLog(double late, double noise = 0.005)
    {
        static double Volts(double t) => 4 * Math.Sin(1.3 * t) + 2 * Math.Sin(5.1 * t) + Math.Sin(11 * t);
        double[] t = Times(4000, 0.005);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["v"] = Scalar((time, v) => (Volts(time) - 0.5 * Math.Tanh(v / 0.05) - 2 * v) / 0.3, t),
            ["V"] = [.. t.Select(time => Volts(time - late))],
        };
        return log.WithNoise("v", noise);
    }
}
