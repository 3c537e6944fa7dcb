using Trimtab.Backends;
using Trimtab.Kernels;

namespace Trimtab.Integration;

/// <summary>
/// Dormand-Prince 5(4) with dense output. The kernel takes the steps, and a <see cref="StepSizeControl"/> sizes them.
/// </summary>
internal sealed class DormandPrinceIntegrator(
    OdeKernel kernel,
    Machine machine,
    StepSizeControl control,
    DelayHistory? delays
) : Integrator
{
    private readonly RungeKuttaStep stages = kernel.Stages!;
    private readonly Routine begin = machine.Executable[kernel.Begin!];
    private readonly Routine attempt = machine.Executable[kernel.Step];
    private readonly Routine? project = kernel.Project is null ? null : machine.Executable[kernel.Project];

    // The last step's result, as integrated and after projection.
    private readonly double[] end = new double[kernel.Stages!.Origin.Length];
    private readonly double[] projected = new double[kernel.Stages!.Origin.Length];
    private double lastStep;

    // Whether the flow arrays hold a state that did not come from the last step.
    private bool isRestarted = true;

    private Span<double> Flow => machine.Region(StorageKind.Flow, StorageKind.Flow);

    public override void Restart()
    {
        isRestarted = true;
        delays?.NoteEvent(Time);
    }

    public override bool Reach(double target, double nextEvent)
    {
        while (Time < target)
        {
            if (!Step(delays?.NextBreak(Time, nextEvent) ?? nextEvent))
                return false;
        }
        if (Time == target)
            projected.CopyTo(Flow);
        else
            Interpolate(1 - ((Time - target) / lastStep));
        return true;
    }

    private bool Step(double nextEvent)
    {
        BeginStep();
        double remaining = nextEvent - Time;
        do
        {
            if (control.GivesUp(Time))
            {
                machine[stages.Origin].CopyTo(Flow);
                return false;
            }
            lastStep = control.Propose(remaining);
            machine[kernel.Interval] = lastStep;
            delays?.PrepareAdaptiveStep(Time, lastStep);
            machine.Run(attempt);
        } while (!control.Accepts(machine[kernel.Error], lastStep, Time));

        delays?.KeepAdaptiveStep(Time, lastStep);
        Time = lastStep == remaining ? nextEvent : Time + lastStep;
        Flow.CopyTo(end);
        if (project is not null)
            machine.Run(project);
        Flow.CopyTo(projected);
        return true;
    }

    private void BeginStep()
    {
        machine[kernel.Time] = Time;
        delays?.PrepareAdaptiveStep(Time, h: 0);
        if (isRestarted)
        {
            machine.Run(begin);
            isRestarted = false;
        }
        else if (project is not null || delays is not null)
        {
            projected.CopyTo(Flow);
            machine.Run(begin);
        }
        else
        {
            // First same as last: the last stage was taken at the result, and serves as this step's first.
            end.CopyTo(machine[stages.Origin]);
            Span<double> slopes = machine[stages.Slopes.Cells];
            slopes[^end.Length..].CopyTo(slopes);
        }
    }

    // y(θ) = y₀ + θ(Δ + (1 − θ)(A + θ(B + (1 − θ)·h·Σdᵢkᵢ))), with Δ = y₁ − y₀, A = h·k₁ − Δ and B = Δ − h·k₇ − A.
    private void Interpolate(double theta)
    {
        Span<double> flow = Flow;
        Span<double> origin = machine[stages.Origin];
        Span<double> slopes = machine[stages.Slopes.Cells];
        double[] weights = Tableau.DormandPrince.Dense;
        int n = end.Length;
        double h = lastStep;
        for (int i = 0; i < n; i++)
        {
            double quartic = 0;
            for (int stage = 0; stage < weights.Length; stage++)
                quartic += weights[stage] * slopes[(stage * n) + i];

            double change = end[i] - origin[i];
            double a = (h * slopes[i]) - change;
            double b = change - (h * slopes[slopes.Length - n + i]) - a;
            double inner = a + (theta * (b + ((1 - theta) * h * quartic)));
            flow[i] = origin[i] + (theta * (change + ((1 - theta) * inner)));
        }
    }
}
