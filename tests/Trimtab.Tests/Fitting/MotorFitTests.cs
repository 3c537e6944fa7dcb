using Trimtab.Tests.Support;

namespace Trimtab.Tests.Fitting;

/// <summary>
/// A DC motor whose current is not logged, under voltage steps. Its two time constants can be swapped.
/// </summary>
public class MotorFitTests
{
    private const string Motor = """
        model.equations = ["L*i' = V - 2*i - 0.1*w", "J*w' = 0.1*i - b*w"]
        parameters = { L = 0.05, J = 0.001, b = 0.002 }
        fit.unmeasured.i = 0
        """;

    [Fact]
    public void Steps_that_are_not_declared_held_are_warned_of_with_the_value_that_holding_gives()
    {
        Assert.Matches(
            @"V moves in steps.* L = 0\.(099\d|1|10\d)\b.*log.held = \[""V""\]",
            Assert.Single(Fit().Warnings)
        );
        Assert.Empty(Fit("log.held=['V']").Warnings);
    }

    [Fact]
    public void A_start_that_cannot_be_simulated_is_named_as_such()
    {
        FitResult fit = Fit(
            "log.held=['V']",
            "parameters={ L = 0, J = 0, b = 0 }",
            "model.constraints=['L >= 0', 'J >= 0', 'b >= 0']"
        );

        Assert.Contains(fit.Notes, note => note.Contains("cannot be simulated from [parameters]"));
    }

    [Fact]
    public void Another_minimum_that_fits_as_well_is_named()
    {
        double[] x = Samples.Times(100, 0.03);
        Dictionary<string, double[]> log = new()
        {
            ["x"] = x,
            ["y"] = [.. x.Select(at => Math.Exp(-at) + Math.Exp(-4 * at))],
        };

        FitResult fit = Cases
            .Parse("model.equations = ['y = exp(-a*x) + exp(-b*x)']\nparameters = { a = 1.9, b = 2 }")
            .Fit(log.WithNoise("y", 0.001));

        Assert.Equal(1, fit["a"].Estimate, 0.01);
        Assert.Matches(@"Another minimum fits as well, with a = (4|4\.0\d|3\.9\d), b = ", Assert.Single(fit.Warnings));
    }

    // L = 0.1, J = 0.002 and b = 0.001, stepped exactly by the matrix exponential's series.
    private static FitResult Fit(params string[] set)
    {
        const double Step = 0.005;
        var random = new Random(3);
        double[] t = Samples.Times(800, Step);
        double[] levels = [.. Enumerable.Range(0, 50).Select(_ => (24 * random.NextDouble()) - 12)];
        double[] volts = [.. t.Select((_, k) => levels[k / 40])];
        var speeds = new double[t.Length];
        double current = 0;
        for (int k = 1; k < t.Length; k++)
        {
            speeds[k] = speeds[k - 1];
            (double i, double w, double v) term = (current, speeds[k], volts[k - 1]);
            for (int order = 1; order < 15; order++)
            {
                double h = Step / order;
                term = (
                    h * (term.v - (2 * term.i) - (0.1 * term.w)) / 0.1,
                    h * ((0.1 * term.i) - (0.001 * term.w)) / 0.002,
                    0
                );
                current += term.i;
                speeds[k] += term.w;
            }
        }

        Dictionary<string, double[]> log = new()
        {
            ["t"] = t,
            ["V"] = volts,
            ["w"] = speeds,
        };
        return Cases.Parse(Motor, set).Fit(log.WithNoise("w", 0.5));
    }
}
