using Trimtab.Messages;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Advice;

/// <summary>A refusal's remedy must lead somewhere.</summary>
public class RemedyTests
{
    // Two axes of a rigid body whose rates are w1 = a' + b'·sin(a) and w2 = b'·cos(a).
    private const string Body = """
        parameters = { J1 = 1, J2 = 1 }
        controller = { gain = 1, lambda = 1 }
        define = { w1 = "a' + b'*sin(a)", w2 = "b'*cos(a)" }
        model.inputs = ["u1", "u2"]
        """;

    private const string Mass = """
        model = { equations = ["m*x'' = u"], inputs = ["u"] }
        parameters = { m = 1 }
        law.kind = "fixed"
        controller = { gain = 1, lambda = 1, sample_time = 0.001, rates = "filter" }
        reference.x = 0
        plant = { parameters.m = 1, start.x = 0.001 }
        simulation = { duration = 2, method = "rk4" }
        """;

    [Fact]
    public void Euler_angles_are_told_to_use_Lagranges_form_and_not_to_have_no_inertia()
    {
        string Refusal(string equations) =>
            Record.Exception(() => ControllerDesign.From(Cases.Parse(Body, $"model.equations=[{equations}]")))?.Message;

        string message = Refusal("\"J1*w1' = u1\", \"J2*w2' = u2\"");

        Assert.Contains("multiply them by the transpose of E", message);
        Assert.DoesNotContain("= 0", message);
        Assert.Null(Refusal("\"J1*w1' = u1\", \"sin(a)*J1*w1' + cos(a)*J2*w2' = sin(a)*u1 + cos(a)*u2\""));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.02)]
    public void The_limit_of_a_gain_on_filtered_rates_is_where_a_simulation_turns_unstable(double cutoffShare)
    {
        double limit = Trimtab.Control.RateFilter.UnstableLoad(cutoffShare);
        SimulationResult At(double share) =>
            Simulator
                .From(
                    Cases.Parse(
                        Mass,
                        $"controller.cutoff={Cases.Text(1000 * cutoffShare)}",
                        $"controller.gain={Cases.Text(1000 * share * limit)}"
                    )
                )
                .Run();

        Assert.True(At(0.9).InputPeak < 10 && At(1.1).InputPeak > 100);
        Assert.Contains(At(0.9).Warnings, warning => warning.Contains("too high for filtered rates"));
        Assert.DoesNotContain(At(0.5).Warnings, warning => warning.Contains("too high"));
    }

    [Theory]
    [InlineData("mod", "cos")]
    [InlineData("w", "R")]
    [InlineData("tau8", "tau1")]
    public void A_name_that_is_merely_short_or_numbered_is_not_suggested(string word, string candidate) =>
        Assert.Null(Spelling.Nearest(word, [candidate]));

    [Theory]
    [InlineData("0xffffffffffffffff")]
    [InlineData("0x1_0000_0000_0000_0001")]
    [InlineData("0o1777777777777777777777")]
    [InlineData("18446744073709551615")]
    public void An_integer_past_64_bits_is_refused(string number) =>
        Assert.Contains("2^63", Assert.Throws<TrimtabException>(() => Cases.Parse($"parameters.a = {number}")).Message);

    [Fact]
    public void One_within_them_is_read() =>
        Assert.Equal(
            [255, 8, 5, 0],
            Cases.Parse("# θ\nparameters = { a = 0x00_Ff, b = 0o10, c = 0b101, d = 0x0 }").Parameters.Values
        );

    [Theory]
    [InlineData("controller.gain=[[1e308, 1e307], [1e307, 1.7e308]]")]
    [InlineData("law.gain=1e308")]
    public void A_gain_that_would_overflow_is_refused(string gain) =>
        Assert.Contains(
            "too large to compute with",
            Assert.Throws<TrimtabException>(() => Simulator.From(Cases.Load("paper-gradient.toml", gain))).Message
        );

    [Fact]
    public void A_URDF_in_place_of_a_scenario_is_told_where_it_belongs() =>
        Workspace.Run("check", Repository.PathOf("examples/robot-arm.urdf")).Refused("urdf = \"robot-arm.urdf\"");
}
