using MathNet.Numerics.LinearAlgebra;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>The warnings and notes of a fit by simulation.</summary>
internal sealed class SimulationReview(MethodFit fit, SimulationSearch search, Minimum minimum)
{
    // A fit that misses by this share of an output's spread, and not by noise alone, is poor. Short windows miss by
    // less.
    private const double PoorError = 0.3;
    private const double PoorErrorOfWindows = 0.1;

    // White errors are put down to noise only under this share. A model that explains nothing can leave them too.
    private const double MostErrorOfNoise = 0.9;

    // Unordered rows do not show what is noise, and a false minimum of theirs mostly leaves a parameter without effect.
    private const double PoorErrorIfStatic = 0.7;

    // The search finds other minima only roughly. One is another if it is this far, in errors and as a share.
    private const double RivalErrors = 10;
    private const double RivalShare = 0.3;

    private readonly OutputModel model = minimum.Problem.Model;

    /// <summary>The causes of a bias that the residuals, or the shape of the inputs, show.</summary>
    public IEnumerable<string> OnResiduals()
    {
        Linearisation near = search.OnExcerpt ?? minimum.At;
        int most = Probe.RowsWorthProbing(fit.Data.Total.Shape);
        if (near.Problem.Data.Count > most)
            near = near.OnFirst(most);
        return StaircaseTest.Warning(near, fit.Assessment) is { } warning ? [warning] : FindCauses(near);
    }

    public IEnumerable<string> OnSearch()
    {
        string tried = search.Starts > 1 ? $"the best of {search.Starts} starts" : "its one start";
        if (!minimum.HasConverged)
        {
            yield return $"The search did not converge from {tried}, so these values are not an estimate. "
                + "Start the parameters nearer the truth, bound any that ran away, or fix those that trade off.";
            yield break;
        }
        double error = minimum.At.LargestError;
        bool isNoise = !model.IsStatic && minimum.At.IsWhite && error < MostErrorOfNoise;
        bool hasUndetermined = fit.Assessment.Parameters.Any(one => one.Status == ParameterStatus.Undetermined);
        double poor = minimum.Problem.IsWhole ? PoorError : PoorErrorOfWindows;
        if (model.IsStatic && !hasUndetermined)
            poor = PoorErrorIfStatic;
        if (error > poor && !isNoise)
        {
            yield return $"From {tried}, the model still misses by {Wording.Percent(error)} of an output's spread. "
                + "This may be a poor local minimum: start the parameters nearer the truth, or bound them. "
                + "Otherwise check the equations, and the signals' signs and units.";
        }
        else if (search.Rivals.Select(DescribeRival).FirstOrDefault(values => values is not null) is { } values)
        {
            yield return $"Another minimum fits as well, with {values}. The standard errors hold only near this one. "
                + "Choose between them with a constraint.";
        }
    }

    public IEnumerable<string> Notes()
    {
        if (search.HadNoUsableStart)
            yield return "The model cannot be simulated from [parameters], as when a derivative's coefficient starts "
                + $"at 0. This is the best of {search.Starts - 1} random starts; rough values would be safer.";
        else if (search.NeededOtherStart && minimum.HasConverged)
            yield return "The given start led to a poorer minimum, or none. This is the best of "
                + $"{search.Starts} starts.";
        double start = minimum.Problem.Data.Rows.Time(0);
        if (model.Settings.Start.Count > 0 && start != 0)
        {
            yield return $"fit.start is taken to hold at the first used row, t = {Wording.Time(start)} s. "
                + "If it holds at an earlier time, the estimate is wrong: add a row there, or move it to "
                + "fit.unmeasured.";
        }
        if (minimum.Problem.Data.Shape == InputShape.Lines)
            yield return "The inputs run straight from row to row, which fits better than a spline.";
        if (!minimum.Problem.IsWhole)
        {
            yield return "The plant integrates or is unstable, so it was simulated in "
                + $"{minimum.Problem.Windows.Length} windows of {minimum.Problem.Length} rows, each from "
                + "its own state.";
        }
    }

    private IEnumerable<string> FindCauses(Linearisation near)
    {
        // White errors leave nothing to explain, unless noise on an input passes straight through.
        if (minimum.At.IsWhite && model.States.Length > 0)
            return [];

        Regression? RowsOf(Excerpt samples)
        {
            ShootingProblem changed = near.Problem.On(near.Problem.Data.With(samples), near.Problem.Length);
            Linearisation at = changed.Evaluate(near.Point, near, keepsSteps: true);
            return at.IsSound ? new TangentRows(at).Total() : null;
        }

        HashSet<Symbol> predicting = [.. Expr.Symbols(model.Outputs.Select(output => output.Predicted))];
        bool Predicts(int channel) => predicting.Contains(Curves.Sample(model.Channels, channel));
        int[] inputs = model.IsStatic ? [.. model.Inputs.Where(Predicts)] : model.Inputs;
        bool HasFittedDelay(int channel) =>
            model.Curves.OfType<Feed>().Any(feed => feed.Channel == channel && !feed.Delay.IsConstant);
        var probe = new Probe(near.Problem.Data.Rows, fit.Logs[0].Plan, RowsOf, fit.Assessment, RowsPerSample: 1)
        {
            Inputs = [.. inputs.Where(channel => !HasFittedDelay(channel))],
            Regressors = inputs,
        };
        return Causes.Find(probe, fit.Data, fit.Logs);
    }

    // The determined parameters in which another minimum is far from this one, if there are any.
    private string? DescribeRival(double[] rival)
    {
        Assessment found = fit.Assessment;
        double[] change = [.. rival.Zip(found.Estimate, (theirs, ours) => theirs - ours)];
        bool IsFar(int j) => Math.Abs(change[j]) > RivalShare * Math.Abs(found.Estimate[j]);
        int[] named = Wording.Listable(found.MovedBy(change, RivalErrors).Where(IsFar), found.Unknowns);
        return named.Length == 0
            ? null
            : Wording.Values(named, found.Unknowns.Names, Vector<double>.Build.Dense(rival), digits: 3);
    }
}
