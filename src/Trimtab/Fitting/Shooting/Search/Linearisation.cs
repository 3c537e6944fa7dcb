namespace Trimtab.Fitting;

/// <summary>The unknowns of a simulation: θ, and the state at the start of each window.</summary>
internal sealed record Point(double[] Theta, double[][] Starts);

/// <summary>The sums of one output's errors.</summary>
internal sealed class OutputErrors
{
    private double lastError;
    private double origin;
    private double sum;
    private double spreadSquares;

    public long Rows { get; private set; }

    public double Squares { get; private set; }

    /// <summary>The squares of the changes of the error from row to row.</summary>
    public double ChangeSquares { get; private set; }

    public double Rms => Math.Sqrt(Squares / Rows);

    /// <summary>The measurement's mean square.</summary>
    public double Power => Variance + Math.Pow(origin + (sum / Rows), 2);

    /// <summary>The measurement's deviation or, if it is constant, its size. Never 0.</summary>
    public double Spread => Math.Sqrt(new[] { Variance, Power, 1 }.First(size => size > 0));

    private double Variance => Math.Max(0, (spreadSquares - (sum * sum / Rows)) / Rows);

    /// <summary>
    /// The mean square against which the error is judged. A level says nothing of dynamics, so only a static model's
    /// counts.
    /// </summary>
    public double Size(bool isStatic) => isStatic && Power > 0 ? Power : Spread * Spread;

    public void Add(double measured, double error)
    {
        if (Rows == 0)
            origin = measured;
        Rows++;
        sum += measured - origin;
        spreadSquares += (measured - origin) * (measured - origin);
        Squares += error * error;
        ChangeSquares += (error - lastError) * (error - lastError);
        lastError = error;
    }
}

/// <summary>
/// A simulation at one point, with its errors r and their derivatives J. For each window it keeps the triangular factor
/// of [J_start J_θ r], weighted.
/// </summary>
internal sealed class Linearisation(ShootingProblem problem, Point point, StepSchedule schedule)
{
    // An error is white if its changes have this share of the 2σ² that white noise gives, less what chance allows.
    private const double WhiteShare = 0.9;

    // No output counts as fitted better than this share of its spread.
    private const double LeastError = 1e-12;

    public ShootingProblem Problem => problem;

    public Point Point => point;

    public StepSchedule Schedule => schedule;

    public List<TriangularFactor> Factors { get; } = [];

    public OutputErrors[] Errors { get; } = [.. problem.Model.Outputs.Select(_ => new OutputErrors())];

    /// <summary>Why it stopped short, if it did. Nothing else then means anything.</summary>
    public Breakdown Breakdown { get; set; }

    /// <summary>The last row that was reached.</summary>
    public int Row { get; set; }

    public bool IsSound => Breakdown == Breakdown.None;

    /// <summary>‖r‖², weighted.</summary>
    public double Cost => Errors.Select((errors, k) => Math.Pow(problem.Weights[k], 2) * errors.Squares).Sum();

    /// <summary>How far each state ranged.</summary>
    public double[] Ranges { get; } = new double[problem.Model.States.Length];

    /// <summary>About the most that a change of a window's start grows within it.</summary>
    public double Growth { get; set; }

    /// <summary>About the share of such a change that is left toward the end of the longest window.</summary>
    public double Memory { get; set; }

    /// <summary>The work that it took.</summary>
    public long Work { get; set; }

    /// <summary>
    /// The error as a share of the outputs' spread. It does not depend on weights that were not given.
    /// </summary>
    public double RelativeError
    {
        get
        {
            if (!IsSound)
                return double.PositiveInfinity;
            if (problem.Model.Weights is not { } weights)
                return Math.Exp(Errors.Average(errors => Math.Log(Math.Max(LeastError, errors.Rms / errors.Spread))));
            double Norm(Func<OutputErrors, double> size) =>
                Numerics.Dense.Norm([.. Errors.Select((errors, k) => weights[k] * size(errors))]);
            return Norm(errors => errors.Rms) / Norm(errors => errors.Spread);
        }
    }

    /// <summary>The largest error of any output, as a share of its spread.</summary>
    public double LargestError => Errors.Max(errors => errors.Rms / errors.Spread);

    /// <summary>Whether every output's error looks like the noise of its sensor.</summary>
    public bool IsWhite =>
        Errors.All(errors => errors.ChangeSquares >= 2 * errors.Squares * (WhiteShare - (2 / Math.Sqrt(errors.Rows))));

    /// <summary>The length of each parameter's column of J.</summary>
    public double[] ParameterLengths() =>
        Numerics.Dense.Vector(point.Theta.Length, j =>
            Math.Sqrt(Factors.Sum(factor => factor.ColumnSquares(problem.Model.States.Length + j)))
        );

    /// <summary>Simulates again on a shooter of its own, and hands that over at each row of each window.</summary>
    public void Repeat(IProgress<double>? progress, Action<Shooter, Window, int> onRow)
    {
        var shooter = new Shooter(problem.Model);
        ShootingProblem again = problem with
        {
            Shooter = shooter,
            Report = work => progress?.Report((double)work / Work),
        };
        again.Evaluate(point, this, keepsSteps: true, onRow: (place, row) =>
            onRow(shooter, problem.Windows[place], row)
        );
    }

    /// <summary>The same point on the first rows alone.</summary>
    public Linearisation OnFirst(int rows)
    {
        ShootingProblem part = problem.On(problem.Data.Part(0, rows), problem.Length);
        return part.Evaluate(point with { Starts = point.Starts[..part.Windows.Length] }, this);
    }
}
