using Trimtab.Files;
using Trimtab.Tests.Support;
using static Trimtab.Tests.Fitting.Samples;

namespace Trimtab.Tests.Fitting;

/// <summary>
/// Real rigs, with no filter setting. The EMPS values are published by Janot, Gautier and Brunot; the others come from
/// SciPy.
/// </summary>
public class MeasuredLogTests
{
    [SkippableFact]
    public void The_EMPS_stage_gives_its_published_mass_and_friction()
    {
        FitResult fit = FitLog("emps.toml", "DATA_EMPS.mat");
        Matches(fit, 0.02, ("M", 95.1089), ("Fv", 203.5034), ("Fc", 20.3935), ("offset", -3.1648));
        Assert.All(fit.Parameters, parameter => Within(0.01, parameter.Estimate, parameter.Online));
        Assert.Empty(fit.Warnings);
        Assert.InRange(
            fit.Validate(LogFile.Open(Repository.MeasuredLog("DATA_EMPS_PULSES.mat"))),
            fit.Residual / 2,
            3 * fit.Residual
        );
    }

    [SkippableFact]
    public void Its_friction_is_not_symmetric()
    {
        Assert.Equal(
            ConstraintVerdict.Contradicted,
            FitLog("emps-false-symmetry.toml", "DATA_EMPS.mat").Constraints.Single().Verdict
        );
        Matches(
            FitLog("emps-false-symmetry.toml", "DATA_EMPS.mat", "model.constraints"),
            0.02,
            ("Fv_up", 166),
            ("Fv_down", 239)
        );
    }

    [SkippableFact]
    public void The_double_pendulum_is_a_rigid_body_with_poorly_known_friction()
    {
        FitResult fit = FitLog("double-pendulum.toml", "20220812-060329-PM_measured.csv");
        Matches(
            fit,
            0.05,
            ("a1", 0.139),
            ("a2", 0.0318),
            ("h1", 0.0364),
            ("c1", 0.0245),
            ("g1", 0.350),
            ("g2a", 0.121)
        );
        Assert.All(fit.Constraints, constraint => Assert.Equal(ConstraintVerdict.Consistent, constraint.Verdict));
        Assert.All(["b1", "b2"], name => Assert.Equal(ParameterStatus.Uncertain, fit[name].Status));
        Assert.InRange(fit.ConstraintViolation, 0, 1e-12);
    }

    [SkippableFact]
    public void The_tanks_give_their_flows() =>
        Matches(FitLog("tanks.toml", "Tank2.mat"), 0.08, ("pump", 0.051), ("outflow", 0.043), ("drain", 0.043));

    [SkippableFact]
    public void Constraints_give_the_heaters_coupling_its_physical_sign()
    {
        Within(0.25, 0.0008, FitLog("tclab.toml", "tclab.txt")["c12"].Estimate);
        Assert.True(FitLog("tclab.toml", "tclab.txt", "model.constraints")["c12"].Estimate < 0);
    }

    [SkippableFact]
    public void Silverbox_is_refined_by_simulation()
    {
        FitResult fit = FitLog("silverbox.toml", "SNLS80mV.mat");
        Matches(fit, 0.01, ("m", 5.375e-6), ("c", 2.254e-4), ("k", 0.9906), ("k3", 3.904));
        Assert.InRange(fit.SimulationRms["y"], 0, 0.45e-3);
        Assert.Equal((FitMethod.Simulation, 131_072), (fit.Method, fit.FreeRun.Rows));
    }

    [SkippableFact]
    public void Tanks_are_fitted_from_their_lower_level_alone()
    {
        FitResult fit = FitLog("cascaded-tanks.toml", "dataBenchmark.csv");
        Matches(fit, 0.05, ("pump", 0.0711), ("out", 0.0548), ("drain", 0.0853));
        Assert.InRange(fit.SimulationRms["y"], 0, 0.6);
    }

    [SkippableFact]
    public void A_cell_is_fitted_through_its_slow_and_fast_rows()
    {
        FitResult fit = FitLog("battery.toml", "cell-low-current-hppc-25c-2.csv");
        Matches(fit, 0.05, ("R0", 1.62e-3), ("R1", 1.71e-3));
        Within(0.05, 44, fit.Derived.Single().Estimate);
        Assert.InRange(fit.SimulationRms["v"], 0, 1.1e-3);
        Assert.Contains("log.enable is 0", Assert.Single(fit.Warnings));
    }

    [SkippableFact]
    public void A_heater_gives_its_dead_time() =>
        Matches(FitLog("heater.toml", "data_step_test.csv"), 0.05, ("K", 0.3635), ("tau", 139.1), ("dead", 13.9));

    [SkippableFact]
    public void The_EMPS_stage_integrates_and_is_simulated_in_windows()
    {
        Scenario scenario = ScenarioFile.Load(Repository.Scenario("emps.toml"), ["fit.method=simulation"]).Scenario;
        FitResult fit = Fitter.From(scenario).Fit(LogFile.Open(Repository.MeasuredLog("DATA_EMPS.mat")));
        Matches(fit, 0.05, ("M", 95.1089), ("Fv", 203.5034), ("Fc", 20.3935), ("offset", -3.1648));
        Assert.Contains(fit.Notes, note => note.Contains("windows", StringComparison.Ordinal));
    }

    private static FitResult FitLog(string scenario, string log, params string[] unset) =>
        Fitter
            .From(ScenarioFile.Load(Repository.Scenario(scenario), unset: unset).Scenario)
            .Fit(LogFile.Open(Repository.MeasuredLog(log)));

    private static void Matches(FitResult fit, double fraction, params (string Name, double Value)[] expected) =>
        Assert.All(expected, pair => Within(fraction, pair.Value, fit[pair.Name].Estimate));
}
