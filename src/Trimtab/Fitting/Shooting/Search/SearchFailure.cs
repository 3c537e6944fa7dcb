namespace Trimtab.Fitting;

/// <summary>Says where and why a model could not be simulated, and what to change.</summary>
internal static class SearchFailure
{
    public static TrimtabException Of(Linearisation failed, int starts)
    {
        OutputModel model = failed.Problem.Model;
        SimulationData data = failed.Problem.Data;
        string place = model.Logs.HasTime
            ? $"t = {Wording.Time(data.Rows.Time(failed.Row))} s"
            : $"row {failed.Row + 1}";
        string cause = failed.Breakdown switch
        {
            Breakdown.TooStiff =>
                $"at {place} it is too stiff, or grows too fast, for {StepSchedule.MostSteps} steps a "
                    + "row. Start the time constants nearer the truth, or make a very fast state an algebraic equation",
            Breakdown.LooksAhead => "a delay is not a number, or looks ahead at something that is simulated. "
                + "Start it at 0 or more, and bound it there; to shift a measurement, delay the rest instead",
            _ => $"at {place} it is not finite. Look for a division by a parameter that starts at 0, or a root or a "
                + "logarithm of a negative number; start each parameter near the truth, and bound it to where the "
                + "model is defined",
        };
        string theta = Wording.Values(
            Enumerable.Range(0, model.Model.Unknowns.Plain.Count),
            model.Model.Parameters,
            failed.Point.Theta
        );
        return new TrimtabException(
            $"The model cannot be {(model.IsStatic ? "evaluated" : "simulated")} from {theta}: {cause}. "
                + (starts == 1 ? "One start was tried." : $"{starts} starts were tried."),
            "parameters"
        );
    }
}
