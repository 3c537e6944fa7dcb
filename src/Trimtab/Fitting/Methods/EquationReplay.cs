using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>Reads logs again, and gives each filtered row beside what an estimate predicts for it.</summary>
internal static class EquationReplay
{
    public static Replay Of(FitModel model, FilterSettings filters, double[] theta, IReadOnlyList<Survey> logs) =>
        new([.. model.Plan.Affine.Target.Select(side => side.ToString())], (progress, onRow) =>
        {
            var again = new Pass(model, filters, model.ReplaysOnlineLaw);
            double[] weights = model.Model.Weights;
            var measured = new double[weights.Length];
            var predicted = new double[weights.Length];
            again.Run(logs, new ProgressReporter(logs.Count, progress), () =>
            {
                for (int e = 0; e < weights.Length; e++)
                {
                    ReadOnlySpan<double> row = again.Rows.Slice(e * (theta.Length + 1), theta.Length + 1);
                    measured[e] = row[^1] / weights[e];
                    predicted[e] = Dense.Dot(row[..^1], theta) / weights[e];
                }
                onRow(
                    new PredictedRow
                    {
                        Moment = again.Moment,
                        FollowsBreak = again.FollowsBreak,
                        Signals = again.Signals,
                        Measured = measured,
                        Predicted = predicted,
                        Online = again.Online,
                    }
                );
            });
        });
}
