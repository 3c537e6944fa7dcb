namespace Trimtab.Control;

/// <summary>Parameters at which an <see cref="InputGain"/> cannot be trusted to have an inverse.</summary>
/// <param name="Problem">What the gain does, to follow "The input gain".</param>
/// <param name="Theta">Where it does that.</param>
/// <param name="Safe">A point on the way back to the start, at which a bound would do.</param>
internal sealed record WeakGain(string Problem, double[] Theta, double[] Safe)
{
    /// <summary>A gain that can fall to this share of the starting one counts as lost.</summary>
    public const double LeastShare = 1e-8;

    /// <summary>A suggested bound leaves this share of the starting gain.</summary>
    public const double SafeShare = 0.1;

    public const string ReachesZero = "may reach zero, for the constraints allow it";
    public const string NearsZero = "may come too near zero, under 1e-8 of its starting value";
}
