using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>Finds the θ whose simulation best matches some samples, from as many starts as that takes.</summary>
internal sealed class SimulationSearch
{
    // A log is searched on an excerpt first if it is several times as long as one.
    private const int ExcerptRows = 8192;
    private const int MovesInExcerpt = 200;
    private const int ExcerptsInLongLog = 4;

    // A fit is good if it misses by under this share of the outputs' spread.
    private const double GoodError = 0.02;

    // Other starts are tried until this much work is done, or less after a good fit. A few are tried whatever they
    // cost. Work is counted in the kernel's instructions.
    private const double WorkForStarts = 3e9;
    private const double WorkAfterGoodFit = 5e7;
    private const int InstructionsOfHost = 300;
    private const int FewestStarts = 3;
    private const int MostStarts = 40;

    // With no start to prefer one minimum to another, this many are tried even after a good fit.
    private const int FewestBlindStarts = 8;

    // They end sooner once so many have come to the best minimum again.
    private const int Confirmations = 4;

    // Straight lines are not pursued if they raise the error by the first factor, and are kept if they end under the
    // second.
    private const double HopelessRatio = 2;
    private const double RatioForLines = 0.9;

    // How often the windows of a search that does not converge are shortened.
    private const int Shortenings = 2;

    private readonly ShootingProblem all;
    private readonly Projection feasible;
    private readonly ShootingProblem part;
    private readonly Descent descent;
    private readonly Ranking ranking;
    private readonly List<double[]> rivals = [];

    public SimulationSearch(ShootingProblem all, ConstraintSet constraints)
    {
        this.all = all;
        feasible = new Projection(constraints);
        part = all.On(ChooseExcerpt(all.Data, all.Model), Window.Whole);
        descent = new Descent(part, feasible);
        ranking = new Ranking(descent);
    }

    /// <summary>The starts that were tried.</summary>
    public int Starts { get; private set; }

    /// <summary>Whether the best minimum came from none of the given starts.</summary>
    public bool NeededOtherStart { get; private set; }

    /// <summary>Whether there was no equation-error estimate, and the given start cannot be simulated.</summary>
    public bool HadNoUsableStart { get; private set; }

    /// <summary>Where other starts ended that fit as well as the best. Most are that same minimum.</summary>
    public IReadOnlyList<double[]> Rivals => rivals;

    /// <summary>The minimum on the excerpt, if the search began on one.</summary>
    public Linearisation? OnExcerpt { get; private set; }

    private OutputModel Model => all.Model;

    /// <param name="findEstimate">Gives the equation-error estimate on some rows, if there is one.</param>
    /// <exception cref="TrimtabException">The model cannot be simulated from any start.</exception>
    public Minimum Run(Func<SimulationData, Projection, double[]?> findEstimate)
    {
        double[] given = feasible.Set.Start;
        double[]? estimate = findEstimate(RowsForEstimate(), feasible);
        Minimum best = From(estimate ?? given, isThorough: true);
        if (estimate is not null && !IsGood(best))
            best = ranking.Better(best, From(given, isThorough: true));
        HadNoUsableStart = estimate is null && !best.At.IsSound;
        best = TryOtherStarts(best);
        if (!best.At.IsSound)
        {
            Linearisation fromGiven = descent.Begin(given, Window.Whole);
            throw SearchFailure.Of(fromGiven.IsSound ? best.At : fromGiven, Starts);
        }

        best = ChooseInputShape(best);
        OnExcerpt = part.Data == all.Data ? null : best.At;
        var whole = new Descent(best.Problem.On(all.Data.With(best.Problem.Data.Shape), Window.Whole), feasible);
        Linearisation start = part.Data == all.Data ? best.At : OnAllRows(best, whole);
        if (!start.IsSound)
            throw SearchFailure.Of(start, Starts);

        // Where errors grow, shorter windows may converge although these do not.
        Minimum settled = whole.Settle(start);
        for (int round = 0; round < Shortenings && !settled.HasConverged && !Descent.Forgets(settled.At); round++)
        {
            int length = settled.Problem.Windows.Max(window => window.End - window.First) / Descent.Lengthening;
            if (length <= 2 * Model.States.Length || Model.States.Length == 0)
                break;
            Minimum shorter = whole.Settle(whole.Begin(settled.Point.Theta, length, settled));
            settled = shorter.At.IsSound ? shorter : settled;
        }
        return settled;
    }

    private static SimulationData ChooseExcerpt(SimulationData data, OutputModel model)
    {
        if (model.IsStatic || data.Count < ExcerptsInLongLog * ExcerptRows)
            return data;
        long rows = Math.Max(ExcerptRows, (long)MovesInExcerpt * data.RowsToMove());
        if (data.Count < ExcerptsInLongLog * rows)
            return data;

        // What is known or guessed of a hidden state holds at the start of a run.
        IEnumerable<int> firsts = model.HasHiddenStates
            ? data.Stretches.Where(stretch => stretch.StartsRun).Select(stretch => stretch.First).Take(MostStarts)
            : Enumerable.Range(0, (int)(data.Count / rows)).Select(k => k * (int)rows);
        int liveliest = firsts.MaxBy(first => data.Rows.Activity(first, Math.Min(data.Count, first + (int)rows)));
        return data.Part(liveliest, (int)rows);
    }

    private static bool IsGood(Minimum minimum) => minimum.HasConverged && minimum.Error < GoodError;

    // Nothing is left but the sensors' noise. The rows of a static model have no order in which to see that.
    private bool IsBeyondDoubt(Minimum minimum) =>
        minimum.HasConverged && !Model.IsStatic && minimum.At.IsWhite && minimum.Error < Ranking.UselessError;

    // A start need not be precise, so a long log gives only part of its excerpt.
    private SimulationData RowsForEstimate() =>
        part.Data == all.Data ? all.Data : part.Data.Part(0, part.Data.Count / ExcerptsInLongLog);

    private Minimum From(double[] theta, bool isThorough)
    {
        Starts++;
        Linearisation start = descent.Begin(theta, Window.Whole);
        if (Model.States.Length == 0)
            return descent.Roughly(start);
        bool IsEnough(Minimum found) => IsBeyondDoubt(found) || (Descent.Forgets(found.At) && IsGood(found));

        // From far away, or on an unstable plant, whole runs lead astray.
        if (start.RelativeError > Ranking.UselessError || start.Growth > Descent.GrowthInShortest)
        {
            Minimum grown = descent.OnGrowingWindows(theta);
            bool isStable = Descent.Forgets(start);
            return IsEnough(grown) || !(isStable || isThorough) ? grown : ranking.Better(grown, descent.Roughly(start));
        }
        Minimum direct = descent.Roughly(start);
        bool needsWindows = !IsEnough(direct) && (isThorough || !Descent.Forgets(direct.At));
        return needsWindows ? ranking.Better(direct, descent.OnGrowingWindows(theta)) : direct;
    }

    private Minimum TryOtherStarts(Minimum best)
    {
        Excerpt rows = part.Data.Rows;
        double step = (rows.Time(part.Data.Stretches[0].End - 1) - rows.Time(0)) / part.Data.Stretches[0].Rows;
        var starts = new OtherStarts(Model, feasible, Model.Curves.Count > 0 ? step * descent.RowsToMove : 0);

        int confirmed = 0;
        for (int tried = 0; tried < MostStarts; tried++)
        {
            double work = (double)all.Shooter.Work * (Model.Kernel.Executable.Kernel.Instructions + InstructionsOfHost);
            bool isSettled =
                confirmed >= Confirmations || ((IsGood(best) || IsBeyondDoubt(best)) && work > WorkAfterGoodFit);
            bool isSpent = work > WorkForStarts && tried >= FewestStarts;
            bool hasTriedEnough = !HadNoUsableStart || tried >= FewestBlindStarts;
            if (isSpent || (isSettled && hasTriedEnough))
                break;
            Minimum other = From(starts.Next(best.At.IsSound ? best.Point.Theta : null), isThorough: tried % 2 == 1);
            if (ReferenceEquals(ranking.Better(best, other), other))
            {
                NeededOtherStart |= !best.At.IsSound || Ranking.IsDistinctlyBelow(other, best);
                best = other;
                confirmed = 0;
                rivals.Clear();
            }
            else if (other.HasConverged && best.Error < Ranking.UselessError && !Ranking.IsDistinctlyBelow(best, other))
            {
                confirmed++;
                if (other.Problem.Length == best.Problem.Length)
                    rivals.Add(other.Point.Theta);
            }
        }
        return best;
    }

    // An input that a program made of straight lines is simulated far better by those.
    private Minimum ChooseInputShape(Minimum best)
    {
        bool hasSpline = Model.Curves.OfType<Feed>().Any(feed => !Model.Channels.IsHeld[feed.Channel]);
        if (!hasSpline)
            return best;
        ShootingProblem problem = best.Problem.On(best.Problem.Data.With(InputShape.Lines), best.Problem.Length);
        Linearisation lines = problem.Evaluate(best.Point, best.At);
        if (!(lines.RelativeError < HopelessRatio * best.Error))
            return best;
        Minimum other = TrustRegion.Minimise(lines, feasible, mostTrials: 2, enough: 0.01);
        bool isBetter = Ranking.IsDistinctlyBelow(other, best) && other.Error < RatioForLines * best.Error;
        return isBetter ? descent.Roughly(other.At) : best;
    }

    // A plant that does not forget its start keeps the length of window that it was fitted on.
    private Linearisation OnAllRows(Minimum best, Descent whole)
    {
        bool staysWhole = best.Problem.IsWhole && (Descent.Forgets(best.At) || Model.HasHiddenStates);
        int length = staysWhole ? Window.Whole : Math.Min(best.Problem.Length, part.Data.Count);
        return whole.Begin(best.Point.Theta, length, scales: best.At);
    }
}
