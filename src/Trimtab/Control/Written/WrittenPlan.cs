using Trimtab.Constraints;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>A written controller's settings, checked. Nothing is proved of it.</summary>
internal sealed class WrittenPlan : IControlLawPlan
{
    // RK4 is stable while h·|λ| is under about 2.6, and far from accurate well before that.
    private const double GreatestLoad = 2;

    private readonly WrittenModel model;

    public WrittenPlan(WrittenModel model, ControllerSettings settings)
    {
        this.model = model;
        string[] states = Array.ConvertAll(model.Law.States, state => state.ToString());
        Guard.KnownNames(settings.Start.Keys, states, "controller.start", "controller's states");
        Start = Array.ConvertAll(states, name =>
            Guard.Finite(settings.Start.GetValueOrDefault(name), $"controller.start.{name}")
        );
    }

    /// <summary>Where the controller's own states start.</summary>
    public double[] Start { get; }

    public string FeedbackSetting => "the feedback in controller.equations";

    public void CheckUpdateLaw(ControlPlan control)
    {
        LawPlan law = control.Law;
        if (law.Kind == LawKind.Fixed)
            return;
        if (model.Drive.Written.Length == 0 && !law.Definition.NeedsEquations)
        {
            throw new TrimtabException(
                $"The {law.Definition.Name} law has nothing to learn from. Give V in controller.lyapunov, "
                    + "or each parameter's drive in "
                    + "controller.adapt. In a controller a parameter's own name is its estimate, which needs "
                    + "no equation. "
                    + "With model.equations, least squares can also learn without either.",
                "controller"
            );
        }

        if (!model.HasError && (law.Settings.DeadZone > 0 || law.Settings.EModification > 0))
        {
            string key = law.Settings.DeadZone > 0 ? "law.dead_zone" : "law.e_modification";
            throw new TrimtabException(
                $"{key} acts on the tracking error, and this controller has none. "
                    + "Add [reference] for a signal that it reads, as in y = \"ym\".",
                key
            );
        }

        if (law.Usage.IsContinuous)
            RefuseLoopThroughRates(control);
    }

    public IEnumerable<string> Warnings(ControlPlan control) =>
        [.. FastPoleWarnings(control), .. LyapunovCheck.Warnings(model, control)];

    // The poles of ∂ξ̇/∂ξ for the controller's states ξ, at their start and with every other signal at 0.
    private IEnumerable<string> FastPoleWarnings(ControlPlan control)
    {
        Symbol[] states = model.Law.States;
        if (control.SampleTime is not { } h || states.Length == 0)
            yield break;
        double AtStart(Symbol symbol) =>
            symbol switch
            {
                { Kind: SymbolKind.Parameter, Order: 0 } => control.Law.Space.Constraints.Start[
                    model.Model.IndexOf(symbol)
                ],
                { Kind: SymbolKind.Setting } => control.ValueOfVaried(symbol),
                _ => states.IndexOf(symbol) is >= 0 and int i ? Start[i] : 0,
            };
        Expr[][] slopes = SymbolicMatrix.Jacobian(model.Law.Rates, states);
        double[][] a = Dense.Matrix(states.Length, states.Length, (i, j) => slopes[i][j].Evaluate(AtStart));
        if (!Dense.IsFinite(a))
            yield break;

        double fastest = LinearSystems.Poles(a).Max(pole => pole.Magnitude);
        if (h * fastest <= GreatestLoad)
            yield break;
        yield return "The controller's own states are too fast for the sample time: they have a pole of "
            + $"{Spelling.Number(Spelling.Round(fastest, 3))}/s, and take one RK4 step a sample. "
            + $"Keep the poles in controller.equations under {Spelling.Number(Spelling.Round(GreatestLoad / h, 3))}/s, "
            + $"or set controller.sample_time under {Spelling.Number(Spelling.Round(GreatestLoad / fastest, 3))}.";
    }

    // In continuous time the command may read an estimate's rate only if that rate does not depend on the command.
    private void RefuseLoopThroughRates(ControlPlan control)
    {
        Model system = model.Model;
        Symbol[] inputs = [.. system.InputSymbols];
        int[] drivenByInput =
        [
            .. Enumerable
                .Range(0, system.Parameters.Count)
                .Where(j => Expr.Symbols(model.Drive.Force[j]).Exists(inputs.Contains)),
        ];
        if (!model.ReadsEstimateRates || drivenByInput.Length == 0)
            return;

        int[][] ties = [.. Extremes.Ties(control.Law.Space.Constraints)];
        bool AreLinked(int a, int b) =>
            control.Law.Definition.MixesDrives
            || control.FullGain[a][b] != 0
            || ties.Any(tie => tie.Contains(a) && tie.Contains(b));
        foreach (List<int> group in Dense.Groups(system.Parameters.Count, AreLinked))
        {
            Symbol? rate = Array.Find(model.EstimateRates, read => group.Contains(system.IndexOf(read)));
            if (rate is null || group.Intersect(drivenByInput).ToArray() is not [int driven, ..])
                continue;
            throw new TrimtabException(
                $"There is an algebraic loop, input → drive of {system.Parameters[driven]} → {rate} → "
                    + $"input, under the {control.Law.Definition.Name} law "
                    + "with these constraints and this gain. Set controller.sample_time, "
                    + "which breaks it, or write that rate out as a tuning function.",
                "controller.equations"
            );
        }
    }
}
