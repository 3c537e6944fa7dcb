using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Estimation;

/// <summary>
/// How a model's signals become the rows [W | y] of a regression: which are measured, and the filters' settings.
/// </summary>
internal sealed class RegressionPlan
{
    /// <summary>The derivative filter's default cutoff, as a share of the sample rate.</summary>
    public const double DerivativeCutoffShare = 0.1;

    /// <summary>The low-pass's default cutoff, as a share of the sample rate.</summary>
    public const double CutoffShare = 0.01;

    // The derivative filter gives no more than this many derivatives of a channel.
    private const int MostDerivatives = 2;

    // The signals and derivatives that log.signals names.
    private readonly HashSet<string> given;

    /// <param name="model">The equations.</param>
    /// <param name="log">The settings.</param>
    /// <param name="channels">What is measured, if not the model's signals in order of first appearance.</param>
    /// <param name="factors">A further weight for each equation, which may change with the signals.</param>
    public RegressionPlan(Model model, LogSettings log, IReadOnlyList<Symbol>? channels = null, Expr[]? factors = null)
    {
        Affine = new AffineModel(model);
        given = [.. log.Signals.Keys];
        Channels = channels ?? [.. model.SignalSymbols.Select(SourceOf).Distinct()];
        IsStatic = model.SignalSymbols.All(symbol => SourceOf(symbol) == symbol);

        Guard.KnownNames(given, [.. model.SignalsAndDerivatives], "log.signals", "signals and their derivatives");
        Guard.KnownNames(log.Held, ChannelNames, "log.held", "measured signals");
        LogKeys.Section.Check(log);
        if (FindTooHighDerivative(model, log) is { } refusal)
            throw refusal;
        IsHeld = [.. ChannelNames.Select(name => log.Held.Contains(name))];
        SampleTime = log.SampleTime;
        Cutoff = log.Cutoff;
        DerivativeCutoff = log.DerivativeCutoff;
        Rows = [.. model.Weights.Select((weight, i) => WeightedRow(i, weight * (factors?[i] ?? Expr.One)))];
    }

    public AffineModel Affine { get; }

    public Model Model => Affine.Model;

    /// <summary>The signals, and derivatives of signals, that are measured.</summary>
    public IReadOnlyList<Symbol> Channels { get; }

    public IReadOnlyList<string> ChannelNames => [.. Channels.Select(channel => channel.ToString())];

    /// <summary>For each channel, whether it stays constant from one row to the next.</summary>
    public bool[] IsHeld { get; }

    /// <summary>Whether no derivative has to be found.</summary>
    public bool IsStatic { get; }

    public double? SampleTime { get; }

    /// <summary>The low-pass's cutoff in Hz, if it was given.</summary>
    public double? Cutoff { get; }

    /// <summary>The derivative filter's cutoff in Hz, if it was given.</summary>
    public double? DerivativeCutoff { get; }

    /// <summary>Whether the rows pass through the low-pass.</summary>
    public bool IsSmoothed => !IsStatic || Cutoff is not null;

    /// <summary>[W | y], weighted.</summary>
    public Expr[][] Rows { get; }

    /// <summary>
    /// The channel from which a signal or derivative is found: the highest measured derivative at or below it.
    /// </summary>
    public Symbol SourceOf(Symbol symbol) => SourceOf(symbol, given);

    /// <inheritdoc cref="SourceOf(Symbol)"/>
    public static Symbol SourceOf(Symbol symbol, ICollection<string> given)
    {
        while (symbol.Order > 0 && !given.Contains(symbol.ToString()))
            symbol = symbol with { Order = symbol.Order - 1 };
        return symbol;
    }

    /// <summary>The refusal of a derivative that the filter cannot give, if the model has one.</summary>
    public static TrimtabException? FindTooHighDerivative(Model model, LogSettings log)
    {
        Symbol Source(Symbol symbol) => SourceOf(symbol, log.Signals.Keys);
        if (model.SignalSymbols.FirstOrDefault(x => x.Order - Source(x).Order > MostDerivatives) is not { } high)
            return null;
        return new TrimtabException(
            $"{high} cannot be found from samples of {Source(high)}, which are differentiated at most twice. "
                + $"Give a measured {high.Derivative(-MostDerivatives)} in [log.signals].",
            "model.equations"
        );
    }

    private Expr[] WeightedRow(int i, Expr weight) =>
        [.. Affine.Regressor[i].Append(Affine.Target[i]).Select(entry => weight * entry)];
}
