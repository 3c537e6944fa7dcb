using System.Text.Json;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Simulation;

/// <summary>Runs against states and estimates from SymPy and SciPy (DOP853, relative tolerance 1e-11).</summary>
public class ReferenceRunTests
{
    private static readonly JsonElement Expected = JsonDocument
        .Parse(File.ReadAllText(Repository.Scenario("expected.json")))
        .RootElement;

    public static TheoryData<int, string> Runs
    {
        get
        {
            var data = new TheoryData<int, string>();
            for (int i = 0; i < Expected.GetArrayLength(); i++)
            {
                data.Add(i, "adaptive");
                data.Add(i, "rk4");
            }
            return data;
        }
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void Matches_the_reference(int index, string method)
    {
        JsonElement run = Expected[index];
        string[] set =
        [
            .. run.GetProperty("set").EnumerateArray().Select(item => item.GetString()),
            $"simulation.method={method}",
            "simulation.step=0.0001",
        ];
        SimulationResult result = Cases.Load(run.GetProperty("scenario").GetString(), set).Simulate();

        AssertMatches(run, result, 1e-5);
    }

    [Theory]
    [InlineData("direct-mrac.toml")]
    [InlineData("rohrs.toml")]
    [InlineData("backstepping.toml")]
    [InlineData("input-gain.toml")]
    [InlineData("aircraft.toml")]
    [InlineData("l1.toml")]
    [InlineData("wing-rock-rbf.toml")]
    public void Each_kind_of_controller_matches_its_reference_at_default_settings(string name)
    {
        using var runs = JsonDocument.Parse(File.ReadAllText(Repository.Scenario("expected-controllers.json")));
        JsonElement run = runs
            .RootElement.EnumerateArray()
            .Single(entry => entry.GetProperty("scenario").GetString() == name);
        SimulationResult result = Cases.Load(name).Simulate();

        AssertMatches(run, result, 1e-4);
        Assert.Empty(result.Warnings);
    }

    private static void AssertMatches(JsonElement run, SimulationResult result, double tolerance)
    {
        foreach (JsonProperty at in run.GetProperty("at").EnumerateObject())
        {
            int row = Array.IndexOf(
                result.Series("t"),
                double.Parse(at.Name, System.Globalization.CultureInfo.InvariantCulture)
            );
            foreach (JsonProperty value in at.Value.EnumerateObject())
                Near.Equal([value.Value.GetDouble()], [result.Series(value.Name)[row]], tolerance);
        }
        Assert.True(result.ConstraintViolation < 1e-12);
    }
}
