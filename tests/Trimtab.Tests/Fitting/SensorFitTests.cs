using Trimtab.Tests.Support;
using static Trimtab.Tests.Fitting.Samples;

namespace Trimtab.Tests.Fitting;

/// <summary><c>[sensors]</c> in a fit.</summary>
public class SensorFitTests
{
    private const string Motor = "u = J*q'' + c*q' + k*q";

    private static readonly string[] Scaling = ["log.signals={ q = \"angle*2*pi/4096\", \"q'\" = \"speed/1000\" }"];

    private static readonly string[] Wrapping =
    [
        .. Scaling,
        "sensors={ q = { period = \"2*pi\" }, \"q'\" = { period = 65.536, range = [-32.768, 32.767] } }",
    ];

    [Fact]
    public void An_angle_that_wraps_and_a_speed_that_overflows_give_the_fit_of_the_clean_log()
    {
        FitResult clean = Scenario(Motor, "J c k", "", Scaling).Fit(MotorLog());
        FitResult wrapped = Scenario(Motor, "J c k", "", Wrapping).Fit(Wrapped(MotorLog()));

        Near.Relative([0.5, 0.2, 3], Estimates(wrapped), 1e-3);
        Near.Relative(Estimates(clean), Estimates(wrapped), 1e-9);
        Assert.Equal(0, wrapped.RowsSkipped);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Each_run_starts_as_it_is(bool isLabelled)
    {
        Dictionary<string, double[]> first = MotorLog();
        Dictionary<string, double[]> second = MotorLog(start: isLabelled ? 100 : 0);
        first["trial"] = [.. first["t"].Select(_ => 1.0)];
        second["trial"] = [.. second["t"].Select(_ => 2.0)];
        string[] set = isLabelled ? [.. Wrapping, "log.run=trial"] : Wrapping;

        FitResult fit = Scenario(Motor, "J c k", "", set).Fit(Wrapped(first.Then(second)));

        Near.Relative([0.5, 0.2, 3], Estimates(fit), 1e-3);
    }

    [Fact]
    public void A_value_outside_its_range_is_skipped_counted_and_not_unwrapped_from()
    {
        Dictionary<string, double[]> log = Wrapped(MotorLog());
        log["speed"][300] = 99_999;
        log["speed"][700] = -40_000;

        FitResult fit = Scenario(Motor, "J c k", "", Wrapping).Fit(log);

        Near.Relative([0.5, 0.2, 3], Estimates(fit), 1e-3);
        Assert.Equal(2, fit.RowsSkipped);
        fit.Warns("'q'' is outside sensors.q'.range");
    }

    [Fact]
    public void The_ends_of_a_range_are_inside_it_and_one_may_be_open()
    {
        var log = new Dictionary<string, double[]> { ["x"] = [0, 1, -1, 1e6], ["y"] = [0, 2, 50, 2e6] };

        FitResult fit = Scenario("y = a*x", "a", "", "sensors.x.range=[0, inf]").Fit(log);

        Assert.Equal(2, fit["a"].Estimate, 1e-12);
        Assert.Equal(1, fit.RowsSkipped);
    }

    [Fact]
    public void A_repeated_row_is_not_taken_for_a_coarse_clock()
    {
        var doubled = Wrapped(MotorLog())
            .ToDictionary(column => column.Key, column => column.Value.SelectMany(x => new[] { x, x }).ToArray());

        Near.Relative([0.5, 0.2, 3], Estimates(Scenario(Motor, "J c k", "", Wrapping).Fit(doubled)), 1e-3);
    }

    [Fact]
    public void A_log_for_validation_is_treated_alike()
    {
        Dictionary<string, double[]> log = Wrapped(MotorLog());
        FitResult fit = Scenario(Motor, "J c k", "", Wrapping).Fit(log);
        log["speed"][300] = 99_999;

        var validation = fit.Check([DataLog.FromColumns(log)], null);

        Assert.True(validation.Residual < 1e-3);
        Assert.Equal(1, validation.RowsSkipped);
    }

    private static double[] Estimates(FitResult fit) => [.. fit.Parameters.Select(parameter => parameter.Estimate)];

    // q = 40(1 − cos t) + 3(1 − cos 3t) in counts of 2π/4096, and q' in counts of 0.001, for J = 0.5, c = 0.2, k = 3.
    private static Dictionary<string, double[]> MotorLog(double start = 0)
    {
        static double Angle(double t) => 40 * (1 - Math.Cos(t)) + 3 * (1 - Math.Cos(3 * t));
        static double Speed(double t) => 40 * Math.Sin(t) + 9 * Math.Sin(3 * t);
        static double Acceleration(double t) => 40 * Math.Cos(t) + 27 * Math.Cos(3 * t);

        double[] times = Times(2001, 0.005);
        return new()
        {
            ["t"] = [.. times.Select(t => start + t)],
            ["angle"] = [.. times.Select(t => Math.Round(Angle(t) * 4096 / Math.Tau))],
            ["speed"] = [.. times.Select(t => Math.Round(1000 * Speed(t)))],
            ["u"] = [.. times.Select(t => 0.5 * Acceleration(t) + 0.2 * Speed(t) + 3 * Angle(t))],
        };
    }

    // The angle keeps 12 bits, and the speed 16 with a sign.
    private static Dictionary<string, double[]> Wrapped(Dictionary<string, double[]> log) =>
        new(log)
        {
            ["angle"] = [.. log["angle"].Select(counts => (double)((int)counts & 0xFFF))],
            ["speed"] = [.. log["speed"].Select(counts => (double)unchecked((short)(int)counts))],
        };
}
