namespace Trimtab.Control;

/// <summary>A control law's checked settings, and what is proved with them. The defaults claim nothing.</summary>
internal interface IControlLawPlan
{
    /// <summary>λmin(K), where the feedback gives V̇ a term of at most −eᵀKe, with e = ∂V/∂x.</summary>
    double LeastFeedback => 1;

    /// <summary>Where the user sets how fast the feedback is, for remedies.</summary>
    string FeedbackSetting { get; }

    /// <summary>
    /// Whether the errors' part of V falls in continuous time, but for the term that the update law cancels.
    /// </summary>
    bool IsProved(InputLimitsPlan limits) => false;

    /// <summary>
    /// ρ for which that part then decays as exp(−2ρt), given <see cref="ErrorEnergy.LargestWeight"/>.
    /// </summary>
    double DecayRate(double largestWeight) => 0;

    /// <summary>Refuses an update law that it cannot go with.</summary>
    void CheckUpdateLaw(ControlPlan control) { }

    /// <summary>What deserves a look in its settings.</summary>
    IEnumerable<string> Warnings(ControlPlan control) => [];
}
