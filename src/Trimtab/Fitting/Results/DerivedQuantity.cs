namespace Trimtab;

/// <summary>An expression of the fitted parameters, from <see cref="FitSettings.Derived"/>.</summary>
public sealed class DerivedQuantity
{
    internal DerivedQuantity(string name, double estimate, double standardError)
    {
        Name = name;
        Estimate = estimate;
        StandardError = standardError;
    }

    /// <summary>Its name in the scenario.</summary>
    public string Name { get; }

    /// <summary>
    /// Its value; NaN if the data do not decide it. They may, even where they decide none of its parameters.
    /// </summary>
    public double Estimate { get; }

    /// <summary>As <see cref="FittedParameter.StandardError"/>, to first order in the parameters.</summary>
    public double StandardError { get; }
}
