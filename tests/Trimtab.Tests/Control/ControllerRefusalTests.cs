using Trimtab.Advice;
using Trimtab.Messages;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

public class ControllerRefusalTests
{
    private const string TwoInputs = "model.inputs=[\"u\", \"v\"]";

    [Theory]
    [InlineData(
        "l1.toml",
        "matching condition fails in the equations of x1'|k1*x1^2|backstepping",
        "model.equations=[\"x1' = x2 + k1*x1^2\", \"x2' = u + k2*x2\"]"
    )]
    [InlineData(
        "l1.toml",
        "matching condition fails in the equations of x1'|\"x2\" in the model and \"2*x2\"",
        "controller.follow=[\"x1' = 2*x2\", \"x2' = -x1 - x2\"]"
    )]
    [InlineData(
        "l1.toml",
        "matching condition|sin(x1)",
        "model.equations=[\"x1' = x2 - sin(x1)\", \"x2' = u + k1 + k2*x2\"]"
    )]
    [InlineData(
        "l1.toml",
        "matching condition|the term in r",
        "controller.follow=[\"x1' = x2 + r\", \"x2' = -x1 - x2\"]"
    )]
    [InlineData("l1.toml", "unstable|0.7 ± 0.7141i", "controller.follow=\"x2' = -x1 + 1.4*x2 + r\"")]
    [InlineData("l1.toml", "unstable|poles at 0", "controller.follow=\"x2' = -x2 + r\"")]
    [InlineData("l1.toml", "linear in the states|x1^3", "controller.follow=\"x2' = -x1^3 - x2\"")]
    [InlineData("l1.toml", "constant coefficients", "controller.follow=\"x2' = -x1 - r*x2\"")]
    [InlineData("l1.toml", "the parameter 'k1'", "controller.follow=\"x2' = -x1 - k1*x2\"")]
    [InlineData("l1.toml", "own states|x1', x2'", "controller.follow=\"xm' = -xm + r\"")]
    [InlineData("l1.toml", "Keep one", "controller.lqr.states=1")]
    [InlineData("l1.toml", "controller.follow|controller.lqr", "controller.follow=[]")]
    [InlineData("l1.toml", "needs a kind", "controller.kind=tracking")]
    [InlineData("l1.toml", "does not give 'r'|plant.signals", "plant.signals={}")]
    [InlineData(
        "l1.toml",
        "coefficient of x2' holds the unknown 'k1'|controller.adapt",
        "model.equations=[\"x1' = x2\", \"k1*x2' = u + k2*x2\"]"
    )]
    [InlineData(
        "l1.toml",
        "not linear in the inputs|controller.limits",
        "model.equations=[\"x1' = x2\", \"x2' = tanh(u) + k1 + k2*x2\"]"
    )]
    [InlineData("l1.toml", "only the tracking controller", "law.gain=\"auto\"")]
    [InlineData("aircraft.toml", "controller.bandwidth", "controller.kind=l1")]
    [InlineData(
        "aircraft.toml",
        "LQR cannot stabilise|pole at 0.5, in z",
        "model.equations=[\"alpha' = q\", \"q' = v\", \"z' = 0.5*z\"]"
    )]
    [InlineData("aircraft.toml", "LQR cannot stabilise|weight above 0 for q, z", "controller.lqr.states.z=0")]
    [InlineData("aircraft.toml", "controller.lqr.states.q is -1", "controller.lqr.states.q=-1")]
    [InlineData("aircraft.toml", "semidefinite", "controller.lqr.states=[[1, 2, 0], [2, 1, 0], [0, 0, 1]]")]
    [InlineData("aircraft.toml", "may reach zero|lam = 0|\"lam >= 0.1\"", "model.constraints=[]")]
    [InlineData("aircraft.toml", "fewer inputs|model-reference|controller.equations", "controller={ gain = 1 }")]
    [InlineData("input-gain.toml", "may reach zero|b = 0|\"b <= -0.1\"", "model.constraints=[\"-8 <= b <= 0\"]")]
    [InlineData("input-gain.toml", "may reach zero", "model.constraints=[\"norm(b + 1, a) <= 1.5\"]")]
    [InlineData("input-gain.toml", "zero at the starting estimate", "model.constraints=[]", "parameters.b=0")]
    [InlineData(
        "input-gain.toml",
        "may reach zero",
        "model.equations=[\"x' = a*x + (b + c*cos(x))*u\"]",
        "model.constraints=[\"-2 <= b <= -1\", \"0 <= c <= 1.5\"]",
        "parameters.c=0"
    )]
    [InlineData(
        "input-gain.toml",
        "may reach zero",
        TwoInputs,
        "model.equations=[\"x' = a*x + b*u + c*v\"]",
        "model.constraints=[\"b <= 0\", \"c >= 0\"]"
    )]
    [InlineData(
        "input-gain.toml",
        "may reach zero|a = ",
        TwoInputs,
        "model.equations=[\"x' = u + a*v + b\", \"y' = a*u + v + c\"]",
        "model.constraints=[\"-0.5 <= a <= 2\"]",
        "reference.y=0"
    )]
    [InlineData("input-gain.toml", "of order 3|model-reference", "model.equations=[\"x''' = a*x + c + b*u\"]")]
    [InlineData(
        "input-gain.toml",
        "reference.v is not the rate",
        "model.equations=[\"x' = v\", \"v' = a*x + c + b*u\"]",
        "reference.v=0"
    )]
    [InlineData("input-gain.toml", "'k' is not a state|plant.signals", "model.equations=[\"x' = a*x + c*k + b*u\"]")]
    [InlineData(
        "input-gain.toml",
        "delayed only in plant.equations",
        "model.equations=[\"x' = a*x + c + b*u(t - 1)\"]"
    )]
    [InlineData(
        "direct-mrac.toml",
        "algebraic loop through u, w",
        "controller.equations=[\"ym' = -ym\", \"u = w + kr\", \"w = ky*u\"]"
    )]
    [InlineData(
        "direct-mrac.toml",
        "algebraic loop through u",
        "controller.equations=[\"ym' = -ym\", \"u = kr*u + ky*y\"]"
    )]
    [InlineData(
        "direct-mrac.toml",
        "algebraic loop|'y'|controller.sample_time",
        "plant.equations=[\"x' = -x + u\", \"y = x + u\"]"
    )]
    [InlineData(
        "direct-mrac.toml",
        "algebraic loop through v, w",
        "plant.equations=[\"y' = v\", \"v = u + w\", \"w = 2*v\"]"
    )]
    [InlineData("direct-mrac.toml", "Nothing defines the input 'v'", TwoInputs)]
    [InlineData("direct-mrac.toml", "does not give 'y'|It gives x", "plant.equations=[\"x' = x + u\"]")]
    [InlineData("direct-mrac.toml", "'k' is not a state|plant.parameters", "plant.equations=[\"y' = k*y + u\"]")]
    [InlineData("direct-mrac.toml", "1 equations for 2 states", "plant.equations=[\"y' = v' + u\"]")]
    [InlineData("direct-mrac.toml", "needs u'|state-space", "plant.equations=[\"y' = u' + u\"]")]
    [InlineData("direct-mrac.toml", "cannot see the future", "plant.equations=[\"y' = u(t + 1)\"]")]
    [InlineData("direct-mrac.toml", "not a function|with a constant", "plant.equations=[\"y' = u(t - y)\"]")]
    [InlineData(
        "direct-mrac.toml",
        "'ym' is taken by a state of the controller|rename it in plant.equations",
        "plant.equations=[\"y' = ym\", \"ym' = u\"]"
    )]
    [InlineData("direct-mrac.toml", "plant.parameters names 'k'", "plant.parameters.k=1")]
    [InlineData("direct-mrac.toml", "nothing to simulate", "plant.equations=[]")]
    [InlineData("direct-mrac.toml", "concurrent law|needs a model|gradient", "law.kind=concurrent")]
    [InlineData("direct-mrac.toml", "least-squares law|needs a model", "law.kind=least-squares")]
    [InlineData("direct-mrac.toml", "drem law|needs a model", "law.kind=drem")]
    [InlineData("direct-mrac.toml", "no drive for ky", "controller.adapt={ kr = 1 }")]
    [InlineData("direct-mrac.toml", "nothing to learn from", "controller.adapt={}")]
    [InlineData("direct-mrac.toml", "only along a model", "controller.adapt={}", "controller.lyapunov=\"y^2\"")]
    [InlineData(
        "direct-mrac.toml",
        "'kr' is a parameter|controller.adapt",
        "controller.equations=[\"u = kr*y\", \"kr' = -y\"]"
    )]
    [InlineData("direct-mrac.toml", "law.dead_zone|[reference]", "reference={}", "law.dead_zone=0.1")]
    [InlineData("direct-mrac.toml", "controller.start names 'y'", "controller.start.y=1")]
    [InlineData("direct-mrac.toml", "Keep one", "controller.kind=l1")]
    [InlineData(
        "backstepping.toml",
        "controller.lyapunov → z3 → alpha2 → a' → controller.lyapunov|tuning functions",
        "model.equations=[\"x1' = x2 + a*x1^2 + b\", \"x2' = x3\", \"x3' = u + c\"]",
        "define.alpha2=\"alpha' - z1 - z2\"",
        "define.z3=\"x3 - alpha2\"",
        "controller.equations=\"u = alpha2' - z2 - z3\"",
        "controller.lyapunov=\"z1^2 + z2^2 + z3^2\""
    )]
    [InlineData("backstepping.toml", "'x1' belongs to the plant", "controller.equations=[\"u = 0\", \"x1' = 0\"]")]
    [InlineData("backstepping.toml", "none of the model's states", "controller.lyapunov=\"xd^2\"")]
    [InlineData(
        "backstepping.toml",
        "known coefficients|controller.adapt",
        "model.equations=[\"x1' = x2 + a + b*x1\", \"c*x2' = u\"]"
    )]
    [InlineData("backstepping.toml", "reference names 'x'", "reference.x=0")]
    [InlineData("l1.toml", "unstable|signal from outside|xl", "controller.follow=\"x2' = -xl - x2\"")]
    [InlineData(
        "direct-mrac.toml",
        "2 equations for 1 states|[define] or plant.signals is no state",
        "plant.equations=[\"y' = u + w\", \"w' = -w\"]",
        "plant.signals.w=1"
    )]
    [InlineData("direct-mrac.toml", "fast lag|controller.sample_time", "controller.equations=\"u = kr*u + ky*y\"")]
    [InlineData(
        "direct-mrac.toml",
        "plant.parameters.T is 0|divides by it|small value",
        "plant.equations=[\"y' = v\", \"T*v' = u - v\"]",
        "plant.parameters.T=0"
    )]
    [InlineData("direct-mrac.toml", "delay of 5e-08 s|Set it to 0", "plant.equations=[\"y' = u(t - 5e-8)\"]")]
    public void A_refusal_names_the_cause_and_the_remedy(string scenario, string pieces, params string[] set)
    {
        var error = Assert.Throws<TrimtabException>(() => Simulator.From(Cases.Load(scenario, set)));

        Assert.All(pieces.Split('|'), piece =>
            Assert.True(error.Message.Contains(piece, StringComparison.Ordinal), error.Message)
        );
        Assert.NotNull(error.Key);
    }

    [Theory]
    [InlineData("x' = a*x + (b + c)*u", "\"b + c <= -0.1\"", "parameters.c=0")]
    [InlineData("x' = a*x + b*u + c*v", "\"b <= 0\", \"c >= 0\", \"c - b >= 0.5\"", TwoInputs)]
    [InlineData("x' = a*x + b*u + c*v", "\"c >= 0.5\"", TwoInputs)]
    [InlineData("x' = b*u + a*v\", \"y' = c*v", "\"b <= -0.1\", \"c >= 0.1\"", TwoInputs, "reference.y=0")]
    [InlineData("x' = -b*u + a*v\", \"y' = a*u + c*v", "\"eig([-b, a; a, c]) >= 0.1\"", TwoInputs, "reference.y=0")]
    public void A_gain_that_the_constraints_keep_invertible_is_accepted(
        string equations,
        string constraints,
        params string[] set
    )
    {
        Scenario scenario = Cases.Load(
            "input-gain.toml",
            [$"model.equations=[\"{equations}\"]", $"model.constraints=[{constraints}]", "plant.parameters.c=1", .. set]
        );

        Assert.True(scenario.Simulate().TrackingError < 0.5);
    }

    [Theory]
    [InlineData("plant.signals.w is read by neither", "plant.signals.w=1")]
    [InlineData("The plant ignores the input 'u'", "plant.equations=[\"y' = -y\"]")]
    [InlineData(null, "plant.signals.w=1", "plant.disturbance.u=\"w\"")]
    [InlineData(null, "plant.signals.w=1", "plant.equations=[\"y' = u(t - 1) + w(t - 1)\"]")]
    [InlineData(null, "plant.parameters.T=0", "plant.equations=[\"(1 + T)*y' = u\"]")]
    [InlineData(
        "pole of 250/s|under 200/s|under 0.008",
        "controller.sample_time=0.01",
        "controller.equations=[\"ym' = 250*(r - ym)\", \"u = kr*r + ky*y\"]"
    )]
    [InlineData(
        null,
        "controller.sample_time=0.01",
        "controller.equations=[\"ym' = 190*(r - ym)\", \"u = kr*r + ky*y\"]"
    )]
    public void A_written_loop_is_warned_of_only_what_is_wrong(string? pieces, params string[] set) =>
        AssertWarns(pieces, Cases.Load("direct-mrac.toml", set));

    // With the weights 1, x' = d + u has the gain 1, and so rests at x = d.
    [Theory]
    [InlineData("shifts its equilibrium: x by 3|controller.follow", "parameters.b=3")]
    [InlineData(null, "parameters.b=0")]
    [InlineData(null, "model.equations=[\"x' = a*x + b + u + cos(t)\", \"z' = x - 1\"]")]
    public void A_constant_that_shifts_the_LQR_loop_gets_a_warning(string? pieces, string set) =>
        AssertWarns(
            pieces,
            Cases.Line("controller={ kind = \"model-reference\", lqr = { states = 1, inputs = 1 } }", set)
        );

    [Theory]
    [InlineData("q", null)]
    [InlineData("x2", null)]
    [InlineData("X1", "x1")]
    [InlineData("x11", "x1")]
    public void A_short_name_is_corrected_only_in_its_case(string word, string? meant) =>
        Assert.Equal(meant, Spelling.Nearest(word, ["a", "x1"]));

    [Fact]
    public void An_unmatched_term_is_accepted_where_an_equality_removes_it()
    {
        Scenario scenario = Cases.Load(
            "l1.toml",
            "model.equations=[\"x1' = x2 + k1*x1^2\", \"x2' = u + k2*x2\"]",
            "model.constraints=[\"k1 = 0\"]",
            "plant.parameters.k1=0"
        );

        Assert.True(scenario.Simulate().TrackingError < 0.1);
    }

    [Theory]
    [InlineData(
        "backstepping.toml",
        "controller.equations=\"u = alpha' - z1 - 2*z2 - c*x2 + 0.001*C\"",
        "Did you mean 'c'?"
    )]
    [InlineData("l1.toml", "controller.gain=1", "does not read controller.gain")]
    [InlineData("l1.toml", "reference.x1=1", "does not read [reference]")]
    [InlineData("l1.toml", "plant.signals={}", "'r' is not a state")]
    [InlineData("aircraft.toml", "controller.sample_time=1", "too fast for the sample time")]
    [InlineData("backstepping.toml", "parameters.d=0", "'d' is in no equation")]
    public void What_is_accepted_but_doubtful_gets_a_warning(string scenario, string set, string piece) =>
        Assert.Contains(piece, ControllerDesign.From(Cases.Load(scenario, set)).Warnings[0]);

    private static void AssertWarns(string? pieces, Scenario scenario)
    {
        IReadOnlyList<string> warnings = ScenarioCheck.Of(scenario).Warnings;
        if (pieces is null)
            Assert.Empty(warnings);
        else
            Assert.All(pieces.Split('|'), piece => Assert.Contains(piece, Assert.Single(warnings)));
    }
}
