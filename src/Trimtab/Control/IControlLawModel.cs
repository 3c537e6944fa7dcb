using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The symbolic work of a control law, which is done once and shared by the trials of a sweep. <see cref="LoopModel"/>
/// chooses one.
/// </summary>
internal interface IControlLawModel
{
    /// <summary>Its name in messages and in <c>check</c>.</summary>
    string Name { get; }

    /// <summary>The keys of <c>[controller]</c> that it reads, besides those that every kind does.</summary>
    IReadOnlyList<string> Keys { get; }

    LawSignals Signals { get; }

    /// <summary>The plant's equations, or null if no model holds a parameter.</summary>
    ModelEquations? Equations { get; }

    /// <summary>Why the model is not affine once it is solved, if it is affine as written.</summary>
    NotAffine? Obstacle => null;

    /// <summary>How many entries <see cref="LoopError.Error"/> has.</summary>
    int ErrorCount { get; }

    /// <summary>Whether it has an errors' part of V.</summary>
    bool HasLyapunov => true;

    /// <summary>Whether it uses <see cref="MovingEstimate.Rates"/>.</summary>
    bool ReadsEstimateRates => false;

    /// <summary>The symbols that it adds to the model's, so that a parameter among them is in use.</summary>
    IEnumerable<Symbol> OwnSymbols => [];

    /// <summary>What it works out at each instant, besides the model's equations.</summary>
    IEnumerable<Expr> OwnExpressions => [];

    /// <summary>The text, besides the model's, that fixes the meaning of its saved state.</summary>
    IEnumerable<string> Identity => [];

    /// <summary>Whether its command depends on a signal at the same instant.</summary>
    bool CommandReads(Symbol signal) => true;

    /// <summary>Checks one trial's settings.</summary>
    IControlLawPlan Plan(TrialSettings trial);

    /// <summary>Declares the law in the kernel being recorded.</summary>
    /// <param name="plan">The controller.</param>
    /// <param name="binder">Gives its symbols their values.</param>
    /// <param name="law">The update law that it drives.</param>
    IControlLaw Create(PlanReader<ControlPlan> plan, SymbolBinder binder, Law law);
}

/// <summary>The signals of a control law.</summary>
/// <param name="Read">What it reads at each instant, in the order of a sample.</param>
/// <param name="Outside">Those of them that do not come from the plant, such as a command. They may jump.</param>
/// <param name="Tracked">The plant's signals that have a reference.</param>
internal sealed record LawSignals(Symbol[] Read, Symbol[] Outside, Symbol[] Tracked)
{
    /// <summary>Its own states that the user has named.</summary>
    public Symbol[] States { get; init; } = [];

    /// <summary>What it reads of the plant.</summary>
    public IEnumerable<Symbol> Sensed => Read.Except(Outside);

    /// <summary>Whether a signal is a derivative of one that is sensed too.</summary>
    public bool IsRate(Symbol signal) => signal.Order > 0 && Sensed.Contains(signal with { Order = 0 });
}
