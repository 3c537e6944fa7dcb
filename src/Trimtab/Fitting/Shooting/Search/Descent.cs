using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>The ways from one start down to a minimum: on whole runs, or on windows that grow longer.</summary>
/// <param name="whole">The problem on whole runs.</param>
/// <param name="feasible">Where θ may go, or null to move only the starts.</param>
internal sealed class Descent(ShootingProblem whole, Projection? feasible)
{
    /// <summary>A simulation in which errors grow more than this is of an unstable plant.</summary>
    public const double MostGrowth = 1e3;

    // A rough search ends when a step would take under this share off the cost.
    private const double RoughShare = 1e-4;
    private const int RoughTrials = 60;
    private const int TrialsForStarts = 8;
    private const double EnoughForStarts = 1e-3;
    private const int MostTrials = 200;
    private const int MostTrialsIfStatic = 3000;

    // Each length of window is this many times the last. In the shortest, errors grow by at most the second.
    public const int Lengthening = 4;
    public const double GrowthInShortest = 30;

    // Windows that miss by over this share of the outputs' spread may be far from the plant.
    private const double ErrorOfFoundPlant = 0.1;

    // The factors of all windows together hold at most this many numbers.
    private const double MostCells = 5e6;

    // A plant forgets its start if under this share of it is left at the end.
    private const double Forgotten = 0.9;

    // Otherwise longer windows may raise the error by this factor, or up to a share of the outputs' spread. That share
    // is larger with a hidden state, which short windows leave free to explain anything.
    private const double ToleratedRise = 3;
    private const double ToleratedError = 0.005;
    private const double ToleratedErrorIfHidden = 0.2;

    // The weights and the tolerance are settled once they change by less than these factors.
    private const double SameWeight = 1.02;
    private const double SameTolerance = 3;
    private const int MostRounds = 10;

    // A step's error is kept to this share of what the fit can resolve, which is its error over √rows.
    private const double ToleranceShare = 2;

    // White errors leave far narrower standard errors.
    private const double ToleranceShareIfWhite = 0.02;
    private const double TightestTolerance = 1e-10;

    // No output is weighted as if it were fitted better than this share of its spread.
    private const double LeastNoise = 1e-7;

    private readonly Lazy<int> rowsToMove = new(whole.Data.RowsToMove);

    // The least error that the shortest windows have had, from any start.
    private double errorOfShortest = double.PositiveInfinity;

    private OutputModel Model => whole.Model;

    public int RowsToMove => rowsToMove.Value;

    public static bool Forgets(Linearisation at) => at.IsSound && at.Memory < Forgotten && at.Growth < MostGrowth;

    /// <summary>Whether longer windows fit well enough to be preferred to the shortest.</summary>
    public bool IsTolerable(Minimum longer)
    {
        if (!longer.At.IsSound)
            return false;
        if (Forgets(longer.At) && longer.Problem.IsWhole)
            return true;
        bool isUnstable = longer.At.Growth > MostGrowth;
        double tolerated = longer.Problem.Model.HasHiddenStates ? ToleratedErrorIfHidden : ToleratedError;
        return longer.Error <= Math.Max(ToleratedRise * errorOfShortest, isUnstable ? 0 : tolerated);
    }

    /// <summary>The simulation of some windows at θ, from guesses at their starts.</summary>
    /// <param name="theta">θ.</param>
    /// <param name="length">The rows of a window.</param>
    /// <param name="earlier">A minimum on the same rows, whose starts are better than guesses.</param>
    /// <param name="scales">Otherwise, a simulation of other rows, which gives the states' scales.</param>
    public Linearisation Begin(double[] theta, int length, Minimum? earlier = null, Linearisation? scales = null)
    {
        ShootingProblem problem = whole.On(whole.Data, length);
        Dictionary<int, double[]> known = earlier
            ?.Problem.Windows.Select(window => window.First)
            .Zip(earlier.Point.Starts)
            .ToDictionary()
            ?? [];
        bool needsRates = Model.States.Any(state => Model.Channels.SourceOf(state) is (_, > 0));
        double[] StartOf(Window window) =>
            known.GetValueOrDefault(window.First)
            ?? window.GuessStart(Model, whole.Data, needsRates ? RowsToMove / 2 : 0);
        var point = new Point(theta, Array.ConvertAll(problem.Windows, StartOf));
        Linearisation first = problem.Evaluate(point, earlier?.At ?? scales);

        // Until their noise is known, outputs are weighted by their spread.
        if (!first.IsSound || Model.Weights is not null || first.Errors.Length == 1)
            return first;
        double[] weights = Array.ConvertAll(first.Errors, errors => 1 / errors.Spread);
        return (problem with { Weights = weights }).Evaluate(point, first);
    }

    /// <summary>The simulation of the shortest windows that are of use.</summary>
    public Linearisation BeginShortest(double[] theta)
    {
        int width = whole.Shooter.Columns + 1;
        int fewest = Math.Max(
            2 * (Model.States.Length + 1),
            (int)(whole.Data.Count * (double)width * width / MostCells)
        );
        int length = Math.Max(2 * fewest, Model.HasHiddenStates ? 2 * RowsToMove : RowsToMove / 2);
        Linearisation first = Begin(theta, length);
        while (!(first.IsSound && first.Growth < GrowthInShortest) && length / 2 >= fewest)
        {
            length /= 2;
            first = Begin(theta, length);
        }
        return first;
    }

    public Minimum Roughly(Linearisation start)
    {
        if (IsHopeless(start))
            return new Minimum(start, HasConverged: false);
        return Model.IsStatic
            ? TrustRegion.Minimise(start, feasible, MostTrialsIfStatic)
            : TrustRegion.Minimise(start, feasible, RoughTrials, RoughShare);
    }

    /// <summary>Fits only the starts, which enter almost linearly.</summary>
    public static Minimum WithBestStarts(Linearisation start) =>
        IsHopeless(start)
            ? new Minimum(start, HasConverged: false)
            : TrustRegion.Minimise(start, feasible: null, TrialsForStarts, EnoughForStarts);

    /// <summary>
    /// Multiple shooting. Short windows have few false minima, and keep an unstable plant near the data. They grow
    /// until they are whole runs or, if the plant does not forget its start, until they fit much worse.
    /// </summary>
    public Minimum OnGrowingWindows(double[] theta)
    {
        Minimum shortest = Roughly(BeginShortest(theta));
        errorOfShortest = Math.Min(errorOfShortest, shortest.Error);

        // Where the windows have found the plant, whole runs fit nearly as well at once.
        if (shortest.At.IsSound && !shortest.Problem.IsWhole && shortest.Error < ErrorOfFoundPlant)
        {
            Linearisation atOnce = Begin(shortest.Point.Theta, Window.Whole, shortest);
            if (Forgets(atOnce) && atOnce.RelativeError < ToleratedRise * shortest.Error)
                return Roughly(atOnce);
        }

        Minimum best = shortest;
        Minimum last = shortest;
        while (last.At.IsSound && !last.Problem.IsWhole && last.At.Growth < MostGrowth)
        {
            Linearisation start = Begin(last.Point.Theta, Lengthening * last.Problem.Length, last);
            if (IsHopeless(start))
                break;
            last = Roughly(start);
            if (IsTolerable(last) && (last.HasConverged || Forgets(last.At)))
                best = last;
        }
        return best;
    }

    /// <summary>
    /// Searches to the end, with each output weighted by its noise and the steps as short as that needs.
    /// </summary>
    public Minimum Settle(Linearisation start)
    {
        var minimum = new Minimum(start, HasConverged: false);
        for (int round = 0; round < MostRounds && minimum.At.IsSound; round++)
        {
            Linearisation at = minimum.At;
            if (Retuned(at) is { } problem && problem.Evaluate(at.Point, at) is { IsSound: true } retuned)
                at = retuned;
            else if (round > 0)
                break;
            minimum = TrustRegion.Minimise(at, feasible, Model.IsStatic ? MostTrialsIfStatic : MostTrials);
            if (!minimum.HasConverged && ReferenceEquals(minimum.At, at) && round > 0)
                break;
        }
        return minimum;
    }

    private static bool IsHopeless(Linearisation at) => at.Growth > MostGrowth * MostGrowth;

    // Null if the weights and the tolerance are right as they are.
    private ShootingProblem? Retuned(Linearisation at)
    {
        ShootingProblem problem = at.Problem;
        double[] weights = problem.Weights;
        if (Model.Weights is null && weights.Length > 1)
            weights = Array.ConvertAll(at.Errors, errors => 1 / Math.Max(errors.Rms, LeastNoise * errors.Spread));
        double[] changes = [.. weights.Zip(problem.Weights, (now, before) => now / before)];

        double least = at.Errors.Min(errors => errors.Rms / errors.Spread);
        double wanted = Math.Max(
            TightestTolerance,
            (at.IsWhite ? ToleranceShareIfWhite : ToleranceShare) * least / Math.Sqrt(problem.Data.Count)
        );
        bool isLoose = !Model.IsStatic && problem.Tolerance > SameTolerance * wanted;
        if (!isLoose && changes.Max() <= SameWeight * changes.Min())
            return null;
        return problem with { Weights = weights, Tolerance = Math.Min(problem.Tolerance, wanted) };
    }
}
