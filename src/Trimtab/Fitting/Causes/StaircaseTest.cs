using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>
/// Looks for an input that moves in steps but is not declared held. A simulation ramps it from row to row, and so
/// applies each step half a row early. A fast time constant can take that up, and leave no trace in the residuals.
/// </summary>
internal static class StaircaseTest
{
    // Holding the input is ruled out if it raises the misfit by this many variances of one error.
    private const double RulingVariances = 10;

    public static string? Warning(Linearisation near, Assessment fit)
    {
        ShootingProblem problem = near.Problem;
        OutputModel model = problem.Model;

        // A fitted delay takes up the half row by design.
        string[] names =
        [
            .. model
                .Curves.OfType<Feed>()
                .Where(feed => feed.Delay.IsConstant && !model.Channels.IsHeld[feed.Channel])
                .Where(feed => InputSpline.IsStaircase(problem.Data.Rows, feed.Channel))
                .Select(feed => model.Channels.Names[feed.Channel])
                .Distinct(),
        ];
        if (names.Length == 0)
            return null;

        Refit? With(InputShape shape)
        {
            Linearisation at = problem
                .On(problem.Data.With(shape), problem.Length)
                .Evaluate(near.Point, near, keepsSteps: true);
            return at.IsSound ? Refit.Of(new TangentRows(at).Total(), fit.Equalities) : null;
        }

        if (With(problem.Data.Shape) is not { } ramped || With(InputShape.Steps) is not { } held)
            return null;
        bool isRuledOut = held.Misfit > ramped.Misfit * (1 + (RulingVariances / problem.Freedom));
        if (isRuledOut || fit.DescribeMove(held.Estimate - ramped.Estimate) is not { } values)
            return null;
        return $"{Spelling.List(names)} moves in steps, but is not in log.held, so each step is simulated as a ramp "
            + $"from the row before. Held from row to row, it gives {values}. If it is a command, set "
            + $"log.held = [{string.Join(", ", names.Select(Spelling.Quote))}].";
    }
}
