using Trimtab.Compilation;
using Trimtab.Constraints;
using Trimtab.Numerics;
using static Trimtab.Compilation.Code;

namespace Trimtab.Learning;

/// <summary>The concurrent law's stored data. Each slot holds the <see cref="Information"/> of one candidate, or with <c>size = "all"</c> of many.</summary>
internal sealed class HistoryStack : IExcitation
{
    private readonly HistoryPlan plan;
    private readonly Coordinates space;
    private readonly Mat slots;
    private readonly Vec filled;
    private readonly Vec births;
    private readonly Var maxAge;
    private readonly Var clock = StateVar("history_clock", wide: true);
    private readonly Var excited = StateVar("excited");
    private readonly Procedure offer;

    /// <param name="history">The settings.</param>
    /// <param name="space">The reduced coordinates.</param>
    /// <param name="equations">The number of rows in a candidate.</param>
    /// <param name="changed">Recorded after each change to the stack.</param>
    public HistoryStack(Tuning<HistoryPlan> history, Coordinates space, int equations, Action changed)
    {
        (plan, this.space) = (history.Plan, space);
        int length = Information.Length(space);
        // A sum without end stalls in float, so it is kept in double.
        slots = State("history", plan.Slots * length, wide: plan.KeepsAll).AsMatrix(plan.Slots, length);
        (filled, births) = (State("history_filled", plan.Slots), State("history_births", plan.MaxAge is null ? 0 : plan.Slots, wide: true));
        Total = new Information(space, State("history_total", length));
        maxAge = history.Number("max_age", h => h.MaxAge ?? 0);
        Candidate = Scratch("candidate", equations, space.Parameters + 1);
        offer = new Procedure("offer_candidate", () => RecordOffer(changed));
    }

    /// <summary>The rows [W | y] that <see cref="Offer"/> considers.</summary>
    public Mat Candidate { get; }

    /// <summary>The sum over the stack.</summary>
    public Information Total { get; }

    /// <summary>1 plus the seconds that had passed when the stack first became exciting, or 0.</summary>
    public Var FirstExcited { get; } = StateVar("first_excited", wide: true);

    public void Offer() => offer.Call();

    public void Age(Real seconds) => clock.Value += Widen(seconds);

    public Flag IsExcited() => excited.IsSet;

    public Real Level() => new SmallestEigenvalue(Total.Gram).AtLeast(0);

    private void RecordOffer(Action changed)
    {
        Information candidate = Information.Of(space, Candidate);
        Var chosen = Let(-1);
        Loop(plan.Slots, slot =>
        {
            if (plan.MaxAge is not null)
                If(filled.Cell(slot).IsSet & (AgeOf(slot) > maxAge.Value), () => Empty(slot));
            chosen.Value = Select((chosen.Value < 0) & !filled.Cell(slot).IsSet, ToReal(slot), chosen.Value);
        });
        if (plan.KeepsAll)
            Loop(plan.Slots, slot => chosen.Value = Select(filled.Cell(slot).IsSet & IsYoung(slot), ToReal(slot), chosen.Value));
        else if (plan.Replaces)
            If(chosen.Value < 0, () => chosen.Value = BestSwap(candidate));

        If(chosen.Value >= 0, () =>
        {
            Loop(plan.Slots, slot => If(chosen.Value.Is(ToReal(slot)), () => Put(slot, candidate)));
            // Summed afresh, so that rounding never builds up.
            Total.Cells.Clear();
            Loop(plan.Slots, slot => Total.Cells.Set(k => Total.Cells[k] + slots[slot, k]));
            excited.IsSet = Total.IsExciting(Precision.Excitation);
            FirstExcited.Value = Select(excited.IsSet & !FirstExcited.IsSet, 1 + clock.Value, FirstExcited.Value);
            changed();
        });
    }

    private Real AgeOf(Subscript slot) => Narrow(clock.Value - births[slot]);

    private Flag IsYoung(Subscript slot) => plan.MaxAge is null ? true : AgeOf(slot) * HistoryPlan.AgeBins <= maxAge.Value;

    private void Empty(Subscript slot)
    {
        slots.Row(slot).Clear();
        filled[slot] = 0;
    }

    private void Put(Subscript slot, Information candidate)
    {
        slots.Row(slot).Set(k => plan.KeepsAll ? slots[slot, k] + Widen(candidate.Cells[k]) : candidate.Cells[k]);
        if (plan.MaxAge is not null)
            births[slot] = Select(filled.Cell(slot).IsSet & plan.KeepsAll, births[slot], clock.Value);
        filled[slot] = 1;
    }

    // The slot whose replacement gives the largest λmin(G), or -1 if none beats the present stack.
    // A singular G has λmin = 0 whichever entry goes, so rank is compared first.
    private Real BestSwap(Information candidate)
    {
        int n = space.Dimension;
        var joined = new Information(space, Scratch("joined", Total.Cells.Length));
        joined.Cells.Set(k => Total.Cells[k] + candidate.Cells[k]);
        (Mat scale, Mat trial, Var rank) = (joined.Scale(), Scratch("trial", n, n), ScratchVar("rank"));
        var smallest = new SmallestEigenvalue(trial);
        var countRank = new Procedure("count_rank", () => rank.Value = Information.Rank(trial, scale, Precision.Excitation));

        (Var chosen, Var best) = (Let(-1), Let(0));
        trial.SetLower((a, b) => Total.Gram[a, b]);
        rank.Value = n;
        IfElse(excited.IsSet, () => best.Value = smallest.AtLeast(0), countRank.Call);
        Var bestRank = Let(rank.Value);
        Loop(plan.Slots, slot =>
        {
            Mat leaving = new Information(space, slots.Row(slot)).Gram;
            trial.SetLower((a, b) => joined.Gram[a, b] - leaving[a, b]);
            If(!excited.IsSet, countRank.Call);

            // A gain within rounding is a tie, and keeps the earlier choice.
            Real toBeat = best.Value * (1 + Precision.Excitation);
            Var level = Let(0);
            If(rank.Value.Is(n), () => level.Value = smallest.AtLeast(toBeat));
            If((rank.Value > bestRank.Value) | (level.Value > toBeat), () => (chosen.Value, best.Value, bestRank.Value) = (ToReal(slot), level.Value, rank.Value));
        });
        return chosen.Value;
    }
}
