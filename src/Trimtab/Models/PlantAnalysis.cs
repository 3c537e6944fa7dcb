using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>Brings a model's equations into a <see cref="PlantForm"/>, or says why they have none.</summary>
internal sealed class PlantAnalysis
{
    private readonly AffineModel affine;
    private readonly GenericPoints points;
    private readonly int order;
    private readonly int n;

    // The equations as written: E·a + h = B·u.
    private readonly Expr[][] e;
    private readonly Expr[] h;
    private readonly Expr[][] b;
    private readonly Expr[][] bInverse;

    private PlantAnalysis(AffineModel affine, GenericPoints points, int order)
    {
        this.affine = affine;
        this.points = points;
        this.order = order;
        Model model = affine.Model;
        n = model.States.Count;

        Symbol[] unknowns = [.. model.States.Select(state => Symbol.Signal(state, order)), .. model.InputSymbols];
        Affine[] rows = [.. model.Equations.Select(equation => Split(equation, unknowns))];
        e = SymbolicMatrix.Build(n, (i, j) => rows[i].Coefficient(j));
        h = [.. rows.Select(row => row.Known)];
        b = SymbolicMatrix.Build(n, model.Inputs.Count, (i, j) => -rows[i].Coefficient(n + j));
        bInverse = RightInverse(b, points)
            ?? throw new TrimtabException(
                "The input matrix is singular: the inputs cannot drive every state independently. "
                    + $"The tracking controller needs that. {FullActuation.OtherKinds}",
                "model.equations"
            );
    }

    /// <param name="affine">The equations.</param>
    /// <param name="points">Evaluates them.</param>
    /// <param name="known">What is known about the parameters, which may be what makes M symmetric.</param>
    public static PlantForm Analyse(AffineModel affine, GenericPoints points, ParameterFacts known)
    {
        int order = FullActuation.Check(affine.Model);
        return new PlantAnalysis(affine, points, order).ChooseForm(known);
    }

    private static Expr[][]? RightInverse(Expr[][] matrix, GenericPoints points)
    {
        if (matrix.Length == matrix[0].Length)
            return SymbolicMatrix.Inverse(matrix, points);
        return PseudoInverse.Of(matrix, points) is { } inverse && inverse.Rank == matrix.Length ? inverse.Matrix : null;
    }

    private PlantForm ChooseForm(ParameterFacts known)
    {
        bool isMassKnown = !Model.HasParameter(e.SelectMany(row => row));
        if (order == 1 && isMassKnown)
            return SolvedForDerivative();

        var arranger = new MassArranger(affine, points, known);

        // Solving for the inputs needs a B that is square, and would put an unknown one in the denominators.
        if (b[0].Length > n || Model.HasParameter(b.SelectMany(row => row)))
            return isMassKnown
                ? SolvedForDerivative() with
                {
                    IsExplicit = true,
                }
                : arranger.Arrange(AsWritten()) ?? throw arranger.Explain(AsWritten());

        PlantForm solvedForInput = SolvedForInput();
        PlantForm? symmetric = arranger.Arrange(solvedForInput);
        if (isMassKnown)
            return symmetric is not null && points.IsPositiveDefinite(symmetric.Mass)
                ? symmetric
                : SolvedForDerivative();

        // Dividing by an input matrix that mixes rows or changes sign can leave M symmetric but indefinite.
        bool onlyScalesRows = b.All(row => row.Count(entry => !entry.IsZero) == 1 && !row.Any(points.ChangesSign));
        if (symmetric is not null && (onlyScalesRows || arranger.LooksDefinite(symmetric)))
            return symmetric;
        if (arranger.Arrange(AsWritten()) is { } asWritten)
            return asWritten;
        return symmetric ?? throw arranger.Explain(solvedForInput);
    }

    private PlantForm AsWritten() => new(affine, order, e, h, b, bInverse, [.. Enumerable.Range(0, n)]);

    // a + E⁻¹h = E⁻¹B·u
    private PlantForm SolvedForDerivative()
    {
        Expr[][] eInverse = SymbolicMatrix.Inverse(e, points)
            ?? throw new TrimtabException(
                "The equations cannot be solved for the states' derivatives. "
                    + "Write one independent equation for each state.",
                "model.equations"
            );
        return new PlantForm(
            affine,
            order,
            Mass: SymbolicMatrix.Identity(n),
            Bias: SymbolicMatrix.Times(eInverse, h),
            InputMatrix: SymbolicMatrix.Times(eInverse, b),
            InputInverse: SymbolicMatrix.Times(bInverse, e),
            SymbolicMatrix.RowOfEachColumn(e)
        )
        {
            IsExplicit = order == 1,
        };
    }

    // B⁻¹E·a + B⁻¹h = u
    private PlantForm SolvedForInput()
    {
        Expr[][] identity = SymbolicMatrix.Identity(n);
        return new PlantForm(
            affine,
            order,
            Mass: SymbolicMatrix.Times(bInverse, e),
            Bias: SymbolicMatrix.Times(bInverse, h),
            InputMatrix: identity,
            InputInverse: identity,
            SymbolicMatrix.RowOfEachColumn(b)
        );
    }

    // The unknowns are the highest derivatives, then the inputs.
    private static Affine Split(Equation equation, Symbol[] unknowns)
    {
        TrimtabException NotLinear(Expr term) =>
            new(
                $"The term {Spelling.Quote(term.ToString())} is not linear in the inputs and the highest derivatives, "
                    + "so a controller cannot solve for the input. Make the whole term an input.",
                equation.Key
            );

        return Affine.Factor(equation.Residual, unknowns, NotLinear);
    }
}
