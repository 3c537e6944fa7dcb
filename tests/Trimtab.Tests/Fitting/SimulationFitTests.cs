using static Trimtab.Tests.Fitting.Plants;
using static Trimtab.Tests.Fitting.Samples;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Fitting;

public class SimulationFitTests
{
    private const string Held = "log.held=['u']";
    private const string Hidden = "fit.unmeasured={ p = 0 }";

    private static readonly Dictionary<string, double[]> Noisy = SpringLog().WithNoise("q", 0.002);

    [Theory]
    [InlineData("m=1.5 c=1 k=40")]
    [InlineData("m=1 c=1 k=1")]
    [InlineData("m=0 c=0 k=0")]
    public void A_hidden_state_is_fitted_from_near_far_and_singular_starts(string start)
    {
        FitResult fit = Model(Spring, start, "", Held, Hidden).Fit(Noisy).Finds(0.05, 2, 0.4, 50);
        Assert.Equal(FitMethod.Simulation, fit.Method);
        Within(0.05, 0.002, fit.SimulationRms["q"]);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void An_exact_log_gives_many_digits() =>
        Model(Spring, "m=1.5 c=1 k=40", "", Held, Hidden).Fit(SpringLog()).Finds(1e-6, 2, 0.4, 50);

    [Fact]
    public void The_intervals_of_200_noisy_logs_hold_the_truth_and_none_draws_a_warning()
    {
        var fitter = Fitter.From(Model(Spring, "m=1.5 c=1 k=40", "k = 25*m", Held, Hidden, "fit.derived.z='c/m'"));
        var free = Fitter.From(Model(Spring, "m=1.5 c=1 k=40", "", Held, Hidden));
        var clean = SpringLog(1000, start: 0.03);
        DataLog[] logs =
        [
            .. Enumerable.Range(0, 200).Select(seed => DataLog.FromColumns(clean.WithNoise("q", 0.002, seed))),
        ];
        FitResult[] fits = [.. logs.Select(log => free.Fit(log))];
        FitResult[] tied = [.. logs.Select(log => fitter.Fit(log))];

        static bool Holds(double truth, double estimate, double error) => Math.Abs(estimate - truth) <= 1.96 * error;
        foreach ((string name, double truth) in new[] { ("m", 2), ("c", 0.4), ("k", 50) })
            Assert.InRange(fits.Count(fit => Holds(truth, fit[name].Estimate, fit[name].StandardError)), 180, 198);
        Assert.InRange(tied.Count(fit => Holds(0.2, fit.Derived[0].Estimate, fit.Derived[0].StandardError)), 180, 198);
        Assert.InRange(tied.Count(fit => Holds(0, fit.Constraints[0].Gap, fit.Constraints[0].GapError)), 180, 200);
        Assert.InRange(tied.Count(fit => fit.Constraints[0].Verdict == ConstraintVerdict.Consistent), 196, 200);
        Assert.All(fits.Concat(tied), fit => Assert.Empty(fit.Warnings));
    }

    [Fact]
    public void Each_run_has_its_own_start_and_a_gap_is_not_simulated_through()
    {
        var cut = SpringLog(start: -0.1)
            .ToDictionary(pair => pair.Key, pair => (double[])[.. pair.Value[..700], .. pair.Value[1000..]]);
        FitResult fit = Model(Spring, "m=1.5 c=1 k=40", "", Held, Hidden).Fit(SpringLog(start: 0.2), cut);
        fit.Finds(1e-5, 2, 0.4, 50).Warns("1 gap");
    }

    [Fact]
    public void A_product_leaves_its_factors_undetermined_and_is_itself_known()
    {
        FitResult fit = Model(
                ["m*l*q'' + c*q' + k*q = u"],
                "m=1 l=3 c=0 k=0",
                "",
                Held,
                "fit.derived={ ml = 'm*l', w = 'sqrt(k/ml)', sum = 'm + l' }"
            )
            .Fit(Noisy);
        Assert.All(["m", "l"], name => Assert.Equal(ParameterStatus.Undetermined, fit[name].Status));
        Assert.StartsWith("m*l = ", Assert.Single(fit.KnownCombinations), StringComparison.Ordinal);
        Assert.Equal(2, fit.Derived[0].Estimate, 4 * fit.Derived[0].StandardError);
        Within(1e-6, fit.Derived[0].StandardError, fit.Assessment.KnownCombinations[0].StandardError);
        Within(1e-3, 5, fit.Derived[1].Estimate);
        Assert.True(double.IsNaN(fit.Derived[2].Estimate));
    }

    [Theory]
    [InlineData("c = 0.5*m", ConstraintVerdict.Contradicted, 0.6)]
    [InlineData("c >= 0.9", ConstraintVerdict.Contradicted, 0.5)]
    [InlineData("k = 24.9*m", ConstraintVerdict.Approximate, 0.2)]
    [InlineData("norm(m - 2, c) <= 0.2", ConstraintVerdict.Contradicted, 0.2)]
    [InlineData("eig([c, 1; 1, m]) >= 0.2", ConstraintVerdict.Contradicted, 0.2806)]
    [InlineData("0 <= c <= 1", ConstraintVerdict.Consistent, 0)]
    public void Every_kind_of_constraint_is_kept_and_judged_by_the_free_fit(
        string constraint,
        ConstraintVerdict verdict,
        double gap
    )
    {
        FitResult fit = Model(Spring, "m=1.9 c=1 k=40", constraint, Held, Hidden).Fit(Noisy);
        Assert.InRange(fit.ConstraintViolation, 0, 1e-9);
        Assert.Equal(verdict, fit.Constraints[0].Verdict);
        Assert.Equal(gap, fit.Constraints[0].Gap, 4 * fit.Constraints[0].GapError);
    }

    [Fact]
    public void A_sensor_may_lag_behind_a_state_whose_start_is_known() =>
        Model([Spring[0], "q = p(t - d)"], "m=1.5 c=1 k=40 d=0", "", Held, "fit.start={ p = 0, \"p'\" = 0 }")
            .Fit(SpringLog(lag: 7).WithNoise("q", 0.002))
            .Finds(0.05, 2, 0.4, 50, 0.07);

    [Fact]
    public void A_dead_time_between_rows_is_found_from_a_held_step()
    {
        double[] t = Times(200, 1);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["u"] = [.. t.Select(time => time < 10 ? 0.0 : 1)],
            ["x"] = [.. t.Select(time => time < 17.3 ? 0 : 4 * (1 - Math.Exp((17.3 - time) / 30)))],
        };
        Model(["tau*x' = K*u(t - d) - x"], "tau=10 K=1 d=0", "", Held).Fit(log).Finds(1e-6, 30, 4, 7.3);
    }

    [Fact]
    public void A_state_may_feed_back_late()
    {
        // x = 1 until t = 0, and x' = −1.5·x(t − 0.6) has x = Σ (−1.5)^k·(t − 0.6(k − 1))^k/k! over the positive terms.
        static double Exact(double t) =>
            Enumerable
                .Range(0, (int)(t / 0.6) + 2)
                .Sum(k => Math.Pow(-1.5 * (t - 0.6 * (k - 1)), k) / MathNet.Numerics.SpecialFunctions.Factorial(k));
        var log = new Dictionary<string, double[]> { ["t"] = Times(600), ["x"] = [.. Times(600).Select(Exact)] };
        Model(["x' = -a*x(t - d)"], "a=1 d=0.3").Fit(log.WithNoise("x", 0.002)).Finds(0.005, 1.5, 0.6);
    }

    [Theory]
    [InlineData("q'' = q/l - c*q' + b*u", "fit.method=auto")]
    [InlineData("p'' = p/l - c*p' + b*u | q = p", Hidden)]
    public void An_unstable_plant_under_feedback_is_fitted_in_windows(string equations, string set)
    {
        double Command(int k, double[] x) => -30 * (x[0] - 0.2 * Force(0.005 * k)) - 6 * x[1];
        double[][] x = Linear(
            new[,]
            {
                { 0, 1 },
                { 20, -0.3 },
            },
            [0, 2],
            [0, 0],
            0.01,
            3000,
            Command
        );
        var log = new Dictionary<string, double[]>
        {
            ["t"] = Times(3000),
            ["q"] = [.. x.Select(state => state[0])],
            ["u"] = [.. x.Select((state, k) => Command(k, state))],
        };
        FitResult fit = Model([equations], "l=0.1 c=0 b=1", "", Held, set).Fit(log.WithNoise("q", 0.003));
        fit.Finds(0.1, 0.05, 0.3, 2);
        Assert.True(double.IsNaN(fit.SimulationRms["q"]));
        Assert.Contains("unstable", fit.FreeRun.Reason);
    }

    [Fact]
    public void Outputs_are_weighted_by_their_own_noise_in_any_units()
    {
        // Both measure one x. Weighted by their noise, the fit is as good as that of the better one.
        double[] t = Times(1000);
        double[] x = [.. t.Select(time => Math.Exp(-0.5 * time))];
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["y"] = [.. x.Select(v => 1e-6 * v)],
            ["z"] = [.. x.Select(v => 1e3 * v)],
        };
        log = log.WithNoise("y", 1e-9).WithNoise("z", 100, seed: 2);
        string[] equations = ["x' = -a*x", "y = 1e-6*x", "z = 1e3*x"];
        FitResult own = Model(equations, "a=1", "", "fit.unmeasured={ x = 2 }").Fit(log).Finds(1e-3, 0.5);
        FitResult given = Model(equations, "a=1", "", "fit.unmeasured={ x = 2 }", "model.weights=[1, 1, 1]").Fit(log);
        Assert.InRange(given["a"].StandardError / own["a"].StandardError, 50, 200);
    }

    [Fact]
    public void A_third_derivative_and_an_input_derivative_are_simulated()
    {
        // y = sin t + sin 3t, and u follows from y''' + 2y'' + 3y' + y = u + 0.5u' at each frequency.
        static double Input(double t, double w)
        {
            var s = new System.Numerics.Complex(0, w);
            return ((s * s * s + 2 * s * s + 3 * s + 1) / (1 + 0.5 * s) * System.Numerics.Complex.Exp(s * t)).Imaginary;
        }
        double[] t = Times(1500, 0.02);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["y"] = [.. t.Select(time => Math.Sin(time) + Math.Sin(3 * time))],
            ["u"] = [.. t.Select(time => Input(time, 1) + Input(time, 3))],
        };
        Model(["y''' + a*y'' + b*y' + c*y = u + e*u'"], "a=3 b=2 c=2 e=0.2")
            .Fit(log.WithNoise("y", 0.001))
            .Finds(0.01, 2, 3, 1, 0.5);
    }

    [Fact]
    public void Auto_refines_an_estimate_that_a_free_run_rejects_and_keeps_one_that_it_does_not()
    {
        // A resonance at a ninth of the sample rate.
        double[] u = Noise(4000, 1);
        double[][] x = Linear(
            new[,]
            {
                { 0, 1 },
                { -4900, -5.0 },
            },
            [0, 4900],
            [0, 0],
            0.01,
            4000,
            (k, _) => u[k]
        );
        var log = new Dictionary<string, double[]>
        {
            ["t"] = Times(4000),
            ["u"] = u,
            ["q"] = [.. x.Select(state => state[0])],
        };
        log = log.WithNoise("q", 0.003, seed: 2);
        string[] equation = ["q'' = -k*q - c*q' + b*u"];

        FitResult refined = Model(equation, "k=0 c=0 b=0", "", Held).Fit(log).Finds(0.002, 4900, 5, 4900);
        Assert.Contains("refined by simulation", Assert.Single(refined.Notes));
        Model(equation, "k=0 c=0 b=0", "", Held, "fit.method=equation").Fit(log).Warns("A free run rejects");

        FitResult kept = Model(equation, "k=0 c=0 b=0", "", Held).Fit(Noisy);
        Assert.Equal(FitMethod.Equation, kept.Method);
        Assert.InRange(kept.SimulationRms["q"], 0.0019, 0.003);
    }

    [Theory]
    [InlineData(0.1, FitMethod.Simulation)]
    [InlineData(0.02, FitMethod.Equation)]
    public void Coarse_sampling_neither_rejects_a_true_constraint_nor_hides_in_the_standard_errors(
        double step,
        FitMethod method
    )
    {
        double[] t = Times(1000, step);
        double[] u = [.. t.Select(time => Force(time) + Math.Sin(11 * time))];
        double[][] x = Linear(
            new[,]
            {
                { 0, 1 },
                { -100, -0.2 },
            },
            [0, 1],
            [0, 0],
            step,
            t.Length,
            (k, _) => u[k]
        );
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["u"] = u,
            ["q"] = [.. x.Select(state => state[0])],
        };
        FitResult fit = Model(["m*q'' + c*q' + k*q = u"], "m=0 c=0 k=0", "k = 100", Held).Fit(log.WithNoise("q", 1e-5));
        Assert.Equal((method, ConstraintVerdict.Consistent), (fit.Method, fit.Constraints[0].Verdict));
        fit.Finds(0.02, 1, 0.2);
    }

    [Fact]
    public void A_tank_may_run_empty_and_a_long_last_step_is_no_gap_without_an_input()
    {
        // √h falls linearly until the tank is empty.
        double[] t = [.. Times(30, 0.1), 7];
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["h"] = [.. t.Select(time => Math.Pow(Math.Max(0, 1 - 0.2 * time), 2))],
        };
        FitResult fit = Model(["h' = -k*sqrt(h)"], "k=1", "", "fit.method=simulation").Fit(log.WithNoise("h", 1e-4));
        Assert.Empty(fit.Finds(0.001, 0.4).Warnings);
    }

    [Fact]
    public void A_known_start_is_not_imposed_where_validation_begins_later()
    {
        Scenario scenario = Model(
            Spring,
            "m=1.5 c=1 k=40",
            "",
            Held,
            "fit.start={ p = 0 }",
            "log.validate_enable='step(t - 15)'"
        );
        FitResult fit = scenario.Fit(Noisy);
        Within(0.1, fit.Residual, fit.Validate(DataLog.FromColumns(Noisy)));
    }

    [Fact]
    public void A_static_model_is_plain_nonlinear_least_squares_and_escapes_a_plateau()
    {
        // BoxBOD, from NIST's Statistical Reference Datasets, from its far start.
        var log = new Dictionary<string, double[]>
        {
            ["x"] = [1, 2, 3, 5, 7, 10],
            ["y"] = [109, 149, 149, 191, 213, 224],
        };
        FitResult fit = Model(["y = b1*(1 - exp(-b2*x))"], "b1=1 b2=1").Fit(log);
        Within(1e-6, 213.80940889, fit["b1"].Estimate);
        Within(1e-6, 0.54723748542, fit["b2"].Estimate);
        Within(1e-6, Math.Sqrt(1168.0088766 / 6), fit.SimulationRms["y"]);
    }

    [Fact]
    public void A_function_of_a_hidden_state_is_learned_where_that_state_went()
    {
        double[] t = Times(2000);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = t,
            ["u"] = [.. t.Select(time => 1.5 * Math.Sin(time))],
            ["y"] = Scalar((time, x) => 1.5 * Math.Sin(time) - (x > 0 ? 2 * x : x), t),
        };
        FitResult fit = Model(
                ["x' = u - f(x)", "y = g*x"],
                "g=1",
                "g = 1",
                "functions.f={ kind = 'table', range = [-4, 4], points = 5 }",
                "fit.unmeasured={ x = 0 }"
            )
            .Fit(log.WithNoise("y", 0.001));
        Within(0.01, -2, fit["f_2"].Estimate);
        Within(0.01, 4, fit["f_4"].Estimate);
        Assert.Equal(ParameterStatus.Undetermined, fit["f_5"].Status);
        Assert.InRange(fit.FindCoverage(null)[0].SeenShare, 0.15, 0.35);
    }

    [Fact]
    public void A_wrong_model_is_called_a_poor_minimum_and_one_with_no_optimum_is_no_estimate()
    {
        Model(["p' = -p/tau + b*u", "q = p"], "tau=1 b=1", "", Held, Hidden).Fit(Noisy).Warns("poor local minimum");

        var constant = new Dictionary<string, double[]>
        {
            ["x"] = Times(20, 1),
            ["y"] = [.. Times(20, 1).Select(x => 3 * x)],
        };
        FitResult runaway = Model(["y = a*(1 - exp(-x/b))"], "a=1 b=1").Fit(constant.WithNoise("y", 1e-9));
        Assert.All(runaway.Parameters, parameter => Assert.NotEqual(ParameterStatus.Measured, parameter.Status));
        Assert.NotEmpty(runaway.Warnings);
    }

    [Theory]
    [InlineData("q' = sqrt(-a*a - 1) + u", "fit.method=auto", "at t = 0 s it is not finite")]
    [InlineData("q' = -1e9*(1 + a*a)*q + u", "fit.method=auto", "too stiff")]
    [InlineData("q' = -a*q(t + 1) + u", "fit.method=auto", "looks ahead")]
    [InlineData("p' = -p/a + u", "fit.method=auto", "has no column 'p'")]
    [InlineData("p' = -a*p + u | qq = p", Hidden, "has no column 'qq'")]
    [InlineData("p' = -a*p + u", Hidden, "Nothing that the model gives is measured")]
    [InlineData("q' = -a*q + p", Hidden, "it is no state")]
    [InlineData("q' = -a*q + u", "fit.unmeasured={ qq = 0 }", "fit.unmeasured")]
    [InlineData("q' = -a*q + u", "fit.derived={ z = 'a*u' }", "not a parameter")]
    [InlineData("q' = -a*q + u(t - 1)", "fit.method=equation", "cannot take a delay")]
    public void What_cannot_be_fitted_is_refused_with_its_cause(string equations, string set, string piece) =>
        Refuses(() => Model([equations], "a=1", "", set).Fit(SpringLog(50)), piece);

    [Fact]
    public void A_search_can_be_stopped_and_validation_has_its_own_rows()
    {
        Scenario scenario = Model(
            Spring,
            "m=1 c=1 k=1",
            "",
            Held,
            Hidden,
            "log.enable='step(10.005 - t)'",
            "log.validate_enable='step(t - 14.995)'"
        );
        DataLog log = DataLog.FromColumns(Noisy);
        Assert.Throws<OperationCanceledException>(() =>
            Fitter.From(scenario).Fit([log], null, new CancellationToken(true))
        );

        FitResult fit = Fitter.From(scenario).Fit(log);
        Assert.Equal(1001, fit.RowsUsed);
        var validation = fit.Check([log], null);
        Assert.Equal(500, validation.RowsUsed);
        Within(0.1, 0.002, validation.FreeRun.Rms[0]);
    }
}
