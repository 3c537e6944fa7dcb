using System.Diagnostics;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Export;

/// <summary>The orders of driver.c.</summary>
internal enum Order
{
    Step,
    StepWithOptions,
    Freeze,
    Resume,
    Reset,
    Restart,
}

/// <summary>
/// A controller or an estimator that takes the orders of driver.c, and answers with the status, the flags, any command,
/// and the estimate.
/// </summary>
internal abstract class Unit
{
    protected Unit(Scenario scenario)
    {
        Parameters = new Trimtab.Models.ParameterList(scenario).Names.Count;
        if (scenario.Controller is null)
        {
            var design = EstimatorDesign.From(scenario);
            Measured = design.Signals.Count;
            Runner = design.CreateEstimator();
        }
        else
        {
            var design = ControllerDesign.From(scenario);
            Measured = design.Measured.Count;
            Commands = design.Inputs.Count;
            References = design.Plan.Loop.ReferenceSymbols.Length;
            Runner = design.CreateController();
        }
    }

    public int Measured { get; }

    public int References { get; }

    public int Commands { get; }

    public int Parameters { get; }

    protected Runner Runner { get; }

    public double[] Ask(Order order, double t = 0, params double[] given) =>
        Answer(order, t, [.. given, .. new double[Measured + References + Commands - given.Length]]);

    protected abstract double[] Answer(Order order, double t, double[] given);
}

internal sealed class ManagedUnit(Scenario scenario) : Unit(scenario)
{
    private double[] command;

    protected override double[] Answer(Order order, double t, double[] given)
    {
        command ??= new double[Commands];
        StepStatus status = StepStatus.Ok;
        switch (order, Runner)
        {
            case (Order.Freeze, _):
                Runner.Freeze();
                break;
            case (Order.Resume, _):
                Runner.Resume();
                break;
            case (Order.Reset, _):
                Runner.Reset();
                break;
            case (Order.Restart, _):
                Runner.Restart();
                break;
            case (_, Estimator estimator):
                status = estimator.Update(t, given);
                break;
            case (Order.Step, Controller controller):
                status = controller.Step(t, given.AsSpan(0, Measured), command);
                break;
            case (_, Controller controller):
                status = controller.Step(
                    t,
                    given.AsSpan(0, Measured),
                    given.AsSpan(Measured, References),
                    given.AsSpan(Measured + References),
                    command
                );
                break;
        }
        int flags =
            (Runner.IsExcited ? 1 : 0)
            | (Runner is Controller { IsSaturated: true } ? 2 : 0)
            | (Runner.IsFrozen ? 4 : 0);
        return [(int)status, flags, .. command, .. Runner.Estimate];
    }
}

/// <summary>
/// An export, built with every warning an error and run under the address and undefined-behaviour sanitizers.
/// </summary>
internal sealed class CompiledUnit : Unit
{
    public static readonly string[] Strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"];

    private static readonly string[] Sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

    private readonly Process process;

    public CompiledUnit(Toolbox tools, Scenario scenario, string compiler, CPrecision precision)
        : base(scenario)
    {
        tools.RequireBuildable(compiler, "math.h", Sanitizers);
        var export = CExport.From(scenario, "unit", precision);
        tools.Write("unit.h", export.Header);
        string program = Path.Combine(tools.Folder, $"unit-{precision}");
        tools.Execute(
            compiler,
            [
                .. Strict,
                .. Sanitizers,
                "-ffp-contract=off",
                Commands > 0 ? "-DCONTROLLER" : "-DESTIMATOR",
                "-I.",
                tools.Write("unit.c", export.Source),
                Repository.PathOf("tests/Trimtab.Tests/Export/driver.c"),
                "-lm",
                "-o",
                program,
            ]
        );
        process = tools.Start(program);
    }

    public void AssertEndsCleanly() => Assert.Empty(Toolbox.Finish(process));

    protected override double[] Answer(Order order, double t, double[] given)
    {
        Toolbox.Send(process, [(int)order, t, .. given]);
        return Toolbox.Receive(process, 2 + Commands + Parameters);
    }
}
