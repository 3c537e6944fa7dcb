using Trimtab.Signals;

namespace Trimtab.Fitting;

/// <summary>What a fit wants of a log.</summary>
/// <param name="Map">The columns, and how the signals follow from them.</param>
/// <param name="Sensors">The range and the period of each signal.</param>
/// <param name="States">The signals that the model differentiates, and that are not held.</param>
/// <param name="IsDynamic">Whether a row depends on those before it, so that time must advance.</param>
/// <param name="FewestRows">The shortest run that is of use.</param>
internal sealed record LogPlan(SignalMap Map, SensorPlan Sensors, int[] States, bool IsDynamic, int FewestRows);
