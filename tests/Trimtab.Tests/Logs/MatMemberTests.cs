using Trimtab.Files;
using Trimtab.Files.Logs;
using Trimtab.Tests.Support;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

/// <summary>The members of cell arrays and struct arrays, which may be runs or may be different signals.</summary>
public class MatMemberTests
{
    private readonly DataLog members = Open(Sample("members.mat"));

    [Theory]
    [InlineData("unlabelled(2).values", 2)]
    [InlineData("source.signals(2).values", 2)]
    [InlineData("lone.signals.values", 4)]
    [InlineData("lone.signals(1).values", 4)]
    [InlineData("widths(2).v[3]", 5)]
    [InlineData("dataset{2}.Values.Data", 2)]
    [InlineData("scopes{2}.signals(2).values", -2)]
    [InlineData("trials(2).x", 2)]
    [InlineData("nested{2}{1}", 3)]
    public void Each_member_can_be_named(string name, double last) =>
        Assert.Equal([0, last / 2, last], members.Column(name));

    [Theory]
    [InlineData("unlabelled.values", "`unlabelled(1).values`, `unlabelled(2).values`")]
    [InlineData("source.signals.values", "`source.signals(2).values`")]
    [InlineData("widths.v[1]", "`widths(2).v[1]`")]
    [InlineData("dataset.Values.Data", "`dataset{2}.Values.Data` (\"torque\")")]
    [InlineData("channels.v", "`channels(1).v` (\"ch1\")")]
    [InlineData("scopes.signals.values", "`scopes.signals(2).values` (\"y\")")]
    public void Unlike_signals_are_never_taken_for_runs(string name, string listed) =>
        Refuses(() => members.Column(name), "different signals", listed);

    [Theory]
    [InlineData("trials.x")]
    [InlineData("decays.x")]
    [InlineData("repeats.signals.values")]
    [InlineData("bare.signals.values")]
    [InlineData("scopes.signals(1).values")]
    [InlineData("nested{1}")]
    public void Members_that_are_alike_are_runs(string name)
    {
        Assert.Equal([0, 0.5, 1, 0, 1, 2], members.Column(name));
        Assert.Equal([true, false, false, true, false, false], members.Rows([name]).Select(row => row.StartsRun));
    }

    // Each holds x' = -0.5 x + 2000 u.
    [Theory]
    [InlineData("simulink-structure.mat", "S.time", "S.signals(1).values", "u")]
    [InlineData("version-4.mat", "data_2[1]", "data_2[2]", "data_2[3]")]
    [InlineData("unused-buffer.mat", "t", "x", "u")]
    public void An_awkward_file_gives_the_true_parameters(string file, string time, string x, string u)
    {
        string scenario = $$"""
            model.equations = ["x' = a*x + b*u"]
            parameters = { a = 0, b = 0 }
            log = { time = "{{time}}", signals = { x = "`{{x}}`", u = "`{{u}}`" } }
            """;
        DataLog log = MatFile.Read(LogBytes.FromMemory(file, Sample(file)));
        FitResult fit = Fitter.From(ScenarioFile.Parse(scenario).Scenario).Fit(log);
        Near.Relative([-0.5, 2000], [fit["a"].Estimate, fit["b"].Estimate], 0.01);
    }

    [Fact]
    public void Simulinks_structure_lists_its_signals_with_their_labels() =>
        Refuses(
            () => Open(Sample("simulink-structure.mat")).Column("S.signals.values"),
            "`S.signals(1).values` (\"x\"), `S.signals(2).values` (\"y\")"
        );
}
