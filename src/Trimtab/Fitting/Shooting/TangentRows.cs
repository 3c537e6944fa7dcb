using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// A simulation near one point as a regression: W = J and y = r + Jθ, less what the windows' starts can explain. Errors
/// and verdicts then follow as they do for the equation error.
/// </summary>
internal sealed class TangentRows
{
    // A parameter's column counts as zero if the starts can explain all but this share of it.
    private const double ExplainedColumn = 1e-7;

    private readonly Linearisation at;
    private readonly int states;
    private readonly TriangularFactor[] damped;
    private readonly TriangularFactor common;
    private readonly bool[] isExplained;

    public TangentRows(Linearisation at)
    {
        this.at = at;
        states = Model.States.Length;
        damped = [.. at.Factors.Select(factor => DampedStep.Damped(factor, states, DampedStep.LeastDamping))];
        common = DampedStep.Eliminated(damped, states, Model.Parameters);
        isExplained = [.. at.ParameterLengths().Select(IsExplained)];
    }

    private OutputModel Model => at.Problem.Model;

    /// <summary>All the rows as one equation, which takes no further simulation.</summary>
    public Regression Total()
    {
        var builder = new RegressionBuilder(Shape(equations: 1, at.Point.Theta));
        for (int i = 0; i < common.Width; i++)
        {
            double[] row = [.. common.Row(i)];
            Finish(row, at.Point.Theta);
            builder.Add(row);
        }
        return builder.Take();
    }

    /// <summary>The rows in order, and the simulation that gave them.</summary>
    /// <param name="point">This tangent's point, or one very near it.</param>
    public (FitData Rows, Linearisation At) Segments(Point point)
    {
        ShootingProblem problem = at.Problem;
        RegressionShape shape = Shape(Model.Outputs.Length, point.Theta);
        var segments = new SegmentBuilder(shape, problem.Data.Count);
        var detectors = new FaultDetectors(Model.Logs);
        int width = Model.Parameters + 1;
        var rows = new double[shape.Equations * width];
        double[][] explained = [];

        Linearisation final = problem.Evaluate(point, at, keepsSteps: true, onRow: (place, row) =>
        {
            Window window = problem.Windows[place];
            if (row == window.First)
                explained = damped[place].Regress(states);
            for (int k = 0; k < shape.Equations; k++)
            {
                Span<double> own = rows.AsSpan(k * width, width);
                Project(k, explained, own);
                Finish(own, point.Theta);
            }
            detectors.Add(problem.Data.Rows.Signals(row), restarts: row == window.Stretch.First);
            segments.Add(new Moment(window.Stretch.Log, window.Stretch.Run, problem.Data.Rows.Time(row)), rows);
            if (segments.IsFull)
                segments.Close(detectors, online: []);
        });
        segments.Close(detectors, online: []);
        var data = new FitData(segments.Segments, Noise: null, new FilterSettings(Step: 1, Cutoff: null))
        {
            OtherUnknowns = problem.UnknownStarts,
            HasDynamics = !Model.IsStatic,
        };
        return (data, final);
    }

    private bool IsExplained(double length, int j) => Math.Sqrt(common.ColumnSquares(j)) <= ExplainedColumn * length;

    private RegressionShape Shape(int equations, double[] theta)
    {
        double[] sizes =
        [
            .. at.Errors.Select((errors, k) => Math.Pow(at.Problem.Weights[k], 2) * errors.Size(Model.IsStatic)),
        ];
        int[] all = [.. Enumerable.Range(0, Model.Parameters + 1)];
        return new RegressionShape(Model.Parameters, [.. Enumerable.Repeat(all, equations)])
        {
            Functions = [.. Model.Model.Unknowns.Functions.Select(Model.Model.Unknowns.PlaceOf)],
            Tangency = new(theta, equations == sizes.Length ? sizes : [sizes.Sum()]),
        };
    }

    // [J_θ r] − J_start·B, where B regresses those columns on J_start over the window.
    private void Project(int output, double[][] explained, Span<double> row)
    {
        Shooter shooter = at.Problem.Shooter;
        ReadOnlySpan<double> observed = shooter.Observed(output);
        double weight = at.Problem.Weights[output];
        for (int j = 0; j < row.Length - 1; j++)
            row[j] = weight * observed[states + j];
        row[^1] = weight * (shooter.Measured[output] - observed[^1]);
        for (int i = 0; i < states; i++)
            Dense.AddScaled(-weight * observed[i], explained[i], row);
    }

    // From [J r] to [W y].
    private void Finish(Span<double> row, double[] theta)
    {
        for (int j = 0; j < theta.Length; j++)
        {
            row[j] = isExplained[j] ? 0 : row[j];
            row[^1] += row[j] * theta[j];
        }
    }
}
