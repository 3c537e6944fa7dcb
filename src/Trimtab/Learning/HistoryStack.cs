using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// The concurrent law's stored data. Each slot holds the <see cref="Information"/> of one candidate, or with
/// <c>size = "all"</c> of many.
/// </summary>
internal sealed class HistoryStack : IExcitation
{
    private const double NoSlot = -1;

    // The marks of a filled slot: one from before the last sound state, and one from since.
    private const double Sound = 1;
    private const double New = 2;

    // The stack counts as exciting if its power is LeastRatio + ChanceRatio/entries times the noise's in every
    // direction.
    // The first keeps the noise from shrinking the fit by over a third. The second is what noise alone exceeds about
    // once in a million stacks.
    private const double LeastRatio = 3;
    private const double ChanceRatio = 28;

    private readonly Coordinates space;
    private readonly RecentData? recent;
    private readonly bool keepsAll;
    private readonly bool replaces;
    private readonly bool hasMaxAge;
    private readonly Var maxAge;
    private readonly Var mostCompeting;
    private readonly Func<Flag, Flag>? determines;

    // Seconds since the law started, and their value when each slot was filled.
    private readonly Var clock;
    private readonly Vec filledAt;

    private readonly Mat slots;
    private readonly Vec filled;

    // A sum cannot be taken apart, so a stack that keeps all has a copy of its slots to go back to.
    private readonly Vec soundSlots;

    // How many candidates have competed for the slots.
    private readonly Var offered;

    // Whether the data would determine the parameters if they had no noise, and whether they do.
    private readonly Var isDetermined;
    private readonly Var isExcited;

    private readonly Procedure offer;
    private readonly Procedure sumUp;

    // A procedure, its argument and its result.
    private readonly Procedure compareWithNoise;
    private readonly Var noiseRatio = ScratchVar("noise_ratio");
    private readonly Var isAboveNoise = ScratchVar("is_above_noise");

    /// <param name="state">Owns its arrays.</param>
    /// <param name="history">The settings.</param>
    /// <param name="space">The reduced coordinates.</param>
    /// <param name="equations">The number of rows in a candidate.</param>
    /// <param name="recent">The noise in a candidate, or null if that is not measured.</param>
    /// <param name="determines">
    /// Recorded after each change. It is told whether G − εD is positive definite, and says whether the stack
    /// determines the parameters. Null if no data can.
    /// </param>
    public HistoryStack(
        StateOwner state,
        PlanReader<HistoryPlan> history,
        Coordinates space,
        int equations,
        RecentData? recent,
        Func<Flag, Flag>? determines
    )
    {
        this.space = space;
        this.recent = recent;
        this.determines = determines;
        keepsAll = history.Structure(plan => plan.KeepsAll);
        replaces = history.Structure(plan => plan.Replaces);
        hasMaxAge = history.Structure(plan => plan.MaxAge is not null);
        maxAge = history.Number("max_age", plan => plan.MaxAge ?? 0);
        mostCompeting = history.Number("most_competing", plan => plan.MostCompeting);
        int slotCount = history.Structure(plan => plan.Slots);

        clock = state.Variable("clock", wide: true);
        offered = state.Variable("offered");
        isDetermined = state.Variable("determined");
        isExcited = state.Variable("excited");
        FirstExcited = state.Variable("first_excited", wide: true);
        IsUnchanged = new Var(state.Cache("is_unchanged", 1));

        // A sum without end stalls in float, so it is kept in double.
        slots = state.Matrix("slots", slotCount, Information.Length(space), wide: keepsAll);
        soundSlots = state.Vector("sound_slots", keepsAll && recent is not null ? slots.Cells.Length : 0, wide: true);
        filled = state.Vector("filled", slotCount);
        filledAt = state.Vector("filled_at", hasMaxAge ? slotCount : 0, wide: true);
        Total = new Information(space, state.Vector("total", Information.Length(space)));

        Candidate = Scratch("candidate", equations, space.Parameters + 1);
        offer = new Procedure("offer_candidate", RecordOffer);
        sumUp = new Procedure("sum_history", SumUp);
        compareWithNoise = new Procedure("compare_with_noise", () =>
            isAboveNoise.IsSet = recent!.IsAboveNoise(Total, noiseRatio.Value, recent.RowSeconds.Value)
        );
    }

    /// <summary>Called after each candidate and each fall back, once <see cref="IsExcited"/> is up to date.</summary>
    public Procedure? AfterChange { get; set; }

    /// <summary>Called before that, if data have been dropped all at once.</summary>
    public Procedure? AfterLoss { get; set; }

    /// <summary>The rows [W | y] that <see cref="Offer"/> considers.</summary>
    public Mat Candidate { get; }

    /// <summary>The sum over the stack.</summary>
    public Information Total { get; }

    /// <summary>
    /// 1 plus the seconds that had passed when the stack first became exciting, or 0 if it never has.
    /// </summary>
    public Var FirstExcited { get; }

    /// <summary>
    /// Cleared whenever <see cref="Total"/> or <see cref="IsExcited"/> changes. Whoever depends on them sets it.
    /// </summary>
    public Var IsUnchanged { get; }

    /// <summary>Stores the candidate, if there is room or it improves the stack.</summary>
    public void Offer() => offer.Call();

    public void Age(Real seconds) => clock.Value += Widen(seconds);

    public Flag IsExcited() => isExcited.IsSet;

    public Real Rank() => Information.Rank(Total.Gram, Total.Scale(), Precision.Excitation);

    public Real Level() => determines is null ? 0 : new SmallestEigenvalue(Total.Gram).AtLeast(0);

    /// <summary>
    /// Whether the stored data have at least this many times the power of their noise, in every direction.
    /// </summary>
    public Flag IsAboveNoise(Real ratio)
    {
        noiseRatio.Value = ratio;
        compareWithNoise.Call();
        return isAboveNoise.IsSet;
    }

    /// <summary>The power in <see cref="Total"/> that noise could account for, by entry.</summary>
    public Func<Subscript, Subscript, Real> NoiseAllowance() =>
        recent?.NoiseIn(Total, RatioNeeded(recent), recent.RowSeconds.Value) ?? ((_, _) => 0);

    /// <summary>The most variance that noise may give the residual of one stored row, at an estimate.</summary>
    public Real NoiseOfResidual(Vec z) => recent?.MostNoiseOfResidual(z, recent.RowSeconds.Value) ?? 0;

    /// <summary>Marks the present entries as those that <see cref="FallBack"/> keeps.</summary>
    public void MarkSound()
    {
        filled.Set(slot => Min(filled[slot], Sound));
        soundSlots.Set(k => slots.Cells[k]);
    }

    /// <summary>Drops what was stored since <see cref="MarkSound"/>.</summary>
    public void FallBack()
    {
        foreach (Subscript slot in Loop(slots.Rows))
        {
            if (keepsAll)
                slots.Row(slot).Set(soundSlots.Slice(slot * slots.Columns, slots.Columns));
            If(!filled[slot].Is(Sound), () => Empty(slot));
        }
        NoteLoss();
    }

    /// <summary>Drops all that is stored, since it describes a plant that has changed.</summary>
    public void Clear()
    {
        Loop(slots.Rows, Empty);
        soundSlots.Clear();
        NoteLoss();
    }

    private void NoteLoss()
    {
        sumUp.Call();
        isExcited.IsSet &= isDetermined.IsSet;
        AfterLoss?.Call();
        AfterChange?.Call();
    }

    private void RecordOffer()
    {
        // A state of format 1 has only the second of these flags.
        isDetermined.IsSet |= isExcited.IsSet;
        offered.Value = Min(offered.Value + 1, mostCompeting.Value);
        Information candidate = recent?.InformationIn(Candidate) ?? Information.Of(space, Candidate);
        if (recent is not null)
            candidate.Rows.Value = CountRowsWithData();
        if (hasMaxAge)
            DropExpired();

        Real chosen = ChooseSlot(candidate);
        using (If(chosen >= 0))
        {
            foreach (Subscript slot in Loop(slots.Rows))
                If(chosen.Is(ToReal(slot)), () => Store(slot, candidate));
            sumUp.Call();
        }

        // The noise is better known at each candidate, so this is asked whether or not the stack has changed.
        Var isNowExcited = Let(0);
        If(isDetermined.IsSet, () => isNowExcited.IsSet = IsClearOfNoise());
        IsUnchanged.IsSet &= isNowExcited.Value.Is(isExcited.Value);
        isExcited.Value = isNowExcited.Value;
        FirstExcited.Value = Select(isExcited.IsSet & !FirstExcited.IsSet, 1 + clock.Value, FirstExcited.Value);
        AfterChange?.Call();
    }

    // Summed afresh, so that rounding never builds up.
    private void SumUp()
    {
        Total.Cells.Clear();
        foreach (Subscript slot in Loop(slots.Rows))
            Total.Cells.Set(k => Total.Cells[k] + slots[slot, k]);
        isDetermined.IsSet = determines is null ? false : determines(Total.IsExciting(Precision.Excitation));
        IsUnchanged.IsSet = false;
    }

    private Flag IsClearOfNoise() => recent is null ? true : IsAboveNoise(RatioNeeded(recent));

    private Real RatioNeeded(RecentData noise)
    {
        Real entries = Max(Total.Rows.Value * (1.0 / Candidate.Rows), 1);
        Real ratio = LeastRatio + ChanceRatio / entries;

        // The largest m of k draws of noise have about 2·ln(k/m) more power than an average one.
        if (replaces)
            ratio += 2 * Log(Max(offered.Value / entries, 1));
        Real caution = Select(isExcited.IsSet, 1, noise.NoiseUncertainty());
        return ratio * caution;
    }

    // A row that was silenced as noise is zero. It has no noise, and shows no residual.
    private Real CountRowsWithData() =>
        Sum(Candidate.Rows, i => Select(Candidate.Row(i).Dot(Candidate.Row(i)) > 0, 1, 0));

    private void DropExpired()
    {
        foreach (Subscript slot in Loop(slots.Rows))
            If(filled.Cell(slot).IsSet & (AgeOf(slot) > maxAge.Value), () => Empty(slot));
    }

    private void Empty(Subscript slot)
    {
        slots.Row(slot).Clear();
        filled[slot] = 0;
    }

    // The first empty slot. But a stack that keeps all adds to its newest bin, and a full one may replace an entry.
    private Real ChooseSlot(Information candidate)
    {
        Var chosen = Let(NoSlot);
        foreach (Subscript slot in Loop(slots.Rows))
            chosen.Value = Select((chosen.Value < 0) & !filled.Cell(slot).IsSet, ToReal(slot), chosen.Value);

        if (keepsAll)
        {
            foreach (Subscript slot in Loop(slots.Rows))
                chosen.Value = Select(filled.Cell(slot).IsSet & IsNewestBin(slot), ToReal(slot), chosen.Value);
        }
        else if (replaces)
        {
            using (If(chosen.Value < 0))
                chosen.Value = new Replacement(space, Total, candidate, isDetermined).BestSlot(slots);
        }
        return chosen.Value;
    }

    private Real AgeOf(Subscript slot) => Narrow(clock.Value - filledAt[slot]);

    private Flag IsNewestBin(Subscript slot) => hasMaxAge ? AgeOf(slot) * HistoryPlan.AgeBins <= maxAge.Value : true;

    private void Store(Subscript slot, Information candidate)
    {
        if (keepsAll)
            slots.Row(slot).Set(k => slots[slot, k] + Widen(candidate.Cells[k]));
        else
            slots.Row(slot).Set(candidate.Cells);

        // A bin is as old as its first candidate.
        Flag addsToBin = filled.Cell(slot).IsSet & keepsAll;
        if (hasMaxAge)
            filledAt[slot] = Select(addsToBin, filledAt[slot], clock.Value);
        filled[slot] = Select(addsToBin, filled[slot], New);
    }
}
