using Trimtab.Fitting;

namespace Trimtab;

/// <summary>What the data say about a constraint.</summary>
public enum ConstraintVerdict
{
    /// <summary>They could have contradicted it, and do not.</summary>
    Consistent,

    /// <summary>It makes the fit much worse, by more than chance explains. It is kept all the same.</summary>
    Contradicted,

    /// <summary>They say too little about what it constrains.</summary>
    Untestable,

    /// <summary>They reject it, but by little.</summary>
    Approximate,
}

/// <summary>One constraint of a fit.</summary>
public sealed class ConstraintCheck
{
    internal ConstraintCheck(
        string text,
        ConstraintVerdict verdict,
        bool isActive,
        ConstraintGap? gap,
        string? contradiction
    )
    {
        Text = text;
        Verdict = verdict;
        IsActive = isActive;
        Gap = gap?.Size ?? double.NaN;
        GapError = gap?.Error ?? double.NaN;
        Contradiction = contradiction;
    }

    /// <summary>The constraint as it was written.</summary>
    public string Text { get; }

    /// <summary>What the data say about it.</summary>
    public ConstraintVerdict Verdict { get; }

    /// <summary>Whether it is an inequality on whose boundary the estimate lies.</summary>
    public bool IsActive { get; }

    /// <summary>
    /// How far the fit without it is from keeping it, in its own units. It is 0 for an inequality that that fit keeps,
    /// and NaN if the data do not say.
    /// </summary>
    public double Gap { get; }

    /// <summary>The standard error of <see cref="Gap"/>.</summary>
    public double GapError { get; }

    /// <summary>For a contradicted constraint, what it does to the fit.</summary>
    internal string? Contradiction { get; }
}
