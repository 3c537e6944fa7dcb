using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>What is known about the parameters before any data.</summary>
/// <param name="Equalities">The equalities, solved.</param>
/// <param name="Start">The starting estimate.</param>
/// <param name="Positive">The feasible parameters nearest to all ones. Physical parameters tend to be positive.</param>
internal sealed record ParameterFacts(RowReduction Equalities, double[] Start, Lazy<double[]> Positive);

/// <summary>
/// Reorders and negates a plant's rows so that its mass matrix is symmetric, in whatever order and with whatever signs
/// the equations were written.
/// </summary>
internal sealed class MassArranger(AffineModel affine, GenericPoints points, ParameterFacts known)
{
    // Mirrored entries agree to this share of their size: far above rounding, and far below a slip in a coefficient.
    private const double Tolerance = 1e-9;

    // Entries that cancel to nearly 0 are compared on the scale of this share of the diagonal.
    private const double LeastScale = 1e-4;

    // The search over orders of the rows can take factorial time.
    private const int MostTries = 20_000;

    // Random parameters that keep the equalities, one set for each generic point.
    private readonly double[][] parameters =
    [
        .. GenericPoints.All.Select(point => RandomParameters(affine.Model, known.Equalities, point)),
    ];

    /// <summary>The form with a symmetric mass matrix, or null if there is none.</summary>
    public PlantForm? Arrange(PlantForm form)
    {
        if (ForbiddenSignal(form) is not null)
            return null;

        int n = form.StateCount;
        double[][][] samples =
        [
            .. GenericPoints.All.Select(point => points.Evaluate(form.Mass, point, parameters[point])),
        ];
        var rowOf = new int[n];
        var sign = new int[n];
        int tries = 0;
        if (!PlaceFrom(0))
            return null;

        return form with
        {
            Mass = SymbolicMatrix.Build(n, (i, j) => sign[i] * form.Mass[rowOf[i]][j]),
            Bias = [.. rowOf.Select((row, i) => sign[i] * form.Bias[row])],
            InputMatrix = SymbolicMatrix.Build(n, form.InputCount, (i, j) => sign[i] * form.InputMatrix[rowOf[i]][j]),
            InputInverse = SymbolicMatrix.Build(form.InputCount, n, (i, j) => sign[j] * form.InputInverse[i][rowOf[j]]),
            EquationOfRow = [.. rowOf.Select(row => form.EquationOfRow[row])],
        };

        // Backtracking: gives state i, and then each later one, a row that agrees with the rows of those before it.
        bool PlaceFrom(int i)
        {
            if (i == n)
                return true;
            for (int offset = 0; offset < n; offset++)
            {
                int row = (i + offset) % n;
                if (rowOf.AsSpan(0, i).Contains(row) || form.Mass[row][i].IsZero)
                    continue;
                tries++;
                if (tries > MostTries)
                    return false;

                rowOf[i] = row;
                sign[i] = IsNegative(form.Mass[row][i]) ? -1 : 1;
                if (Enumerable.Range(0, i).All(j => AreMirrored(i, j)) && PlaceFrom(i + 1))
                    return true;
            }
            return false;
        }

        bool AreMirrored(int i, int j) =>
            samples.All(m => Agree(sign[i] * m[rowOf[i]][j], sign[j] * m[rowOf[j]][i], scale: m[rowOf[i]][i]));
    }

    /// <summary>
    /// Whether M is positive definite everywhere, at the starting estimate or at positive parameters.
    /// </summary>
    public bool LooksDefinite(PlantForm form) =>
        points.IsPositiveDefinite(form.Mass, known.Start) || points.IsPositiveDefinite(form.Mass, known.Positive.Value);

    /// <summary>Why <see cref="Arrange"/> gave nothing.</summary>
    public TrimtabException Explain(PlantForm form)
    {
        if (ForbiddenSignal(form) is { } signal)
        {
            string cause =
                form.Order == 1
                    ? $"An unknown coefficient on a first derivative must be constant, but one depends on {signal}."
                    : $"The mass matrix depends on {signal}, but may depend only on positions and time.";
            return new TrimtabException(
                $"{cause} The tracking controller cannot take that. "
                    + "Write the law with controller.equations and controller.adapt.",
                "model.equations"
            );
        }

        string[] missing = EqualitiesForSymmetry(form);
        if (missing.Length > 0)
        {
            return new TrimtabException(
                "The mass matrix is not symmetric, and the controller's proof needs that. "
                    + $"Add {Spelling.List(missing)} to model.constraints, or look for a slip in the equations.",
                "model.constraints"
            );
        }
        return new TrimtabException(
            "The mass matrix is not symmetric with a non-zero diagonal, "
                + "and no equality between the parameters makes it so and leaves it a mass. "
                + "Write the equations of motion in Lagrange's form. Where they hold body rates w = E*q', "
                + "as a spacecraft's do in Euler angles, multiply them by the transpose of E, inputs included.",
            "model.equations"
        );
    }

    private static double[] RandomParameters(Model model, RowReduction equalities, int point)
    {
        var random = new RandomStream(seed: 2, stream: point);
        double[] theta = Dense.Vector(model.Parameters.Count, _ => random.Uniform(0.5, 1.5));
        equalities.Rebuild(theta);
        return theta;
    }

    // A NaN, from a point outside a function's domain, is no evidence against.
    private static bool Agree(double a, double b, double scale) =>
        !(Math.Abs(a - b) > Tolerance * (Math.Abs(a) + Math.Abs(b) + LeastScale * Math.Abs(scale)));

    // M must be constant at first order, and may hold no rate at second.
    private static Symbol? ForbiddenSignal(PlantForm form) =>
        Expr.Symbols(form.Mass.SelectMany(row => row))
            .Find(symbol =>
                symbol.Kind is SymbolKind.Signal or SymbolKind.Time
                && (form.Order == 1 || symbol.Order > 0 || form.Model.OtherSignals.Contains(symbol.Name))
            );

    // The equalities, in quotes, that would make M symmetric and are not yet known. There are none if no equalities
    // can.
    private string[] EqualitiesForSymmetry(PlantForm form)
    {
        // Each pair of mirrored entries, at each point, gives an equation that the parameters would have to keep.
        IEnumerable<int> rows = Enumerable.Range(0, form.StateCount);
        Expr[][] mass = [.. rows.OrderBy(row => form.EquationOfRow[row]).Select(row => form.Mass[row])];
        Expr[][] gaps = affine.Rows(rows.SelectMany(i => Enumerable.Range(0, i).Select(j => mass[i][j] - mass[j][i])));
        var equations = new List<double[]>();
        foreach (Expr[] gap in gaps)
        {
            foreach (int point in GenericPoints.All)
            {
                // [W | y] becomes [W | −y]·[θ; 1] = 0.
                double[] equation = Array.ConvertAll(gap, entry => points.Evaluate(entry, point));
                equation[^1] = -equation[^1];
                if (Array.TrueForAll(equation, double.IsFinite))
                    equations.Add(equation);
            }
        }

        IReadOnlyList<string> names = affine.Model.Parameters;
        var needed = new RowReduction(equations, names.Count);
        if (!needed.IsConsistent || !StaysInvertible(form, needed))
            return [];

        bool IsKnown(double[] relation) =>
            parameters.All(theta => Agree(Dense.Dot(relation, theta), -relation[^1], scale: 1));
        IEnumerable<int> missing = needed.Dependent.Where(j => !IsKnown(needed.Relation(j)));
        return [.. missing.Select(j => $"\"{LinearText.Solved(needed.Relation(j), j, names)}\"")];
    }

    // A mass of 0 is symmetric too, but no remedy.
    private bool StaysInvertible(PlantForm form, RowReduction equalities)
    {
        double[] Singular(double[] theta) =>
            [.. Matrix<double>.Build.DenseOfRowArrays(points.Evaluate(form.Mass, 0, theta)).Svd(false).S];

        double[] theta = RandomParameters(affine.Model, equalities, point: 0);
        bool isDefined = points.Evaluate(form.Mass, 0, theta).All(row => Array.TrueForAll(row, double.IsFinite));
        return !isDefined || Singular(theta)[^1] > Tolerance * Singular(parameters[0])[0];
    }

    // Whether a diagonal entry is like −L, whose row was written with the other sign. Negating a row wrongly would make
    // its feedback positive, so all the evidence must agree.
    private bool IsNegative(Expr diagonal)
    {
        double AtStart(int point) => points.Evaluate(diagonal, point, known.Start);
        bool IsNegativeAt(double[] theta) =>
            points.Evaluate(diagonal, 0, theta) + points.Evaluate(diagonal, 1, theta) < 0;

        if (GenericPoints.All.Any(point => AtStart(point) > 0))
            return false;
        if (!IsNegativeAt(known.Positive.Value) && !IsNegativeAt(new double[known.Start.Length]))
            return false;
        if (GenericPoints.All.All(point => AtStart(point) != 0))
            return true;

        // It starts at 0, so no parameter may enter it with a positive constant factor. A row holds those negated.
        Expr[] negatedFactors = affine.Rows([diagonal])[0][..^1];
        return !negatedFactors.Any(factor => factor.IsConstant && factor.Value < 0);
    }
}
