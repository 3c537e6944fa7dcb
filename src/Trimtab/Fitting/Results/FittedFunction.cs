using MathNet.Numerics.LinearAlgebra;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>One function of a fit. Near the estimate its value at a point changes by cᵀδθ.</summary>
internal sealed class FittedFunction(UnknownFunction function, ParameterList unknowns, Assessment assessment)
{
    private readonly Range place = unknowns.PlaceOf(function);
    private readonly Lazy<FunctionTape> tangent = new(() =>
        FunctionTape.OfTangent(function, assessment.Estimate.ToArray()[unknowns.PlaceOf(function)])
    );

    public UnknownFunction Function => function;

    public FittedParameter[] Weights => assessment.Parameters[place];

    /// <summary>The estimate at a point and its standard error. Both are NaN where the data do not decide it.</summary>
    public (double Estimate, double StandardError) At(double[] point)
    {
        double[] values = tangent.Value.Evaluate(point);
        double[] factors = values[1..];
        var c = Vector<double>.Build.Dense(unknowns.Names.Count);
        factors.CopyTo(c.AsArray().AsSpan(place));

        // The smooth kinds overlap so much that their sum may be known where no single weight is.
        bool isUndetermined =
            function is TableFunction
                ? Weights.Where((_, k) => factors[k] != 0).Any(weight => weight.Status == ParameterStatus.Undetermined)
                : !assessment.Fit.Identification.IsDetermined(c);
        return isUndetermined ? (double.NaN, double.NaN) : (values[0], assessment.Fit.Errors.Value.Of(c));
    }
}
