using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Signals;

/// <summary>The <c>[sensors]</c> section, checked, for a list of channels.</summary>
internal sealed class SensorPlan
{
    /// <param name="scenario">Supplies the section, and the definitions that a period may use.</param>
    /// <param name="model">Its signals and their derivatives are the names that the section may have.</param>
    /// <param name="channels">
    /// The names of what is measured. One file serves several jobs, so the section may name more.
    /// </param>
    public SensorPlan(Scenario scenario, Model model, IReadOnlyList<string> channels)
    {
        Lows = Dense.Vector(channels.Count, _ => double.NegativeInfinity);
        Highs = Dense.Vector(channels.Count, _ => double.PositiveInfinity);
        Periods = new double[channels.Count];
        if (scenario.Sensors.Count == 0)
            return;

        Guard.KnownNames(
            scenario.Sensors.Keys,
            [.. model.AsWritten.SignalsAndDerivatives.Union(channels)],
            "sensors",
            "signals and their derivatives"
        );
        List<string> names = [.. channels];
        foreach ((string name, SensorSettings sensor) in scenario.Sensors)
        {
            (double low, double high) = ReadRange(sensor, $"sensors.{name}.range");
            double period = ReadPeriod(sensor, $"sensors.{name}.period", scenario);
            int channel = names.IndexOf(name);
            if (channel < 0)
                continue;
            Lows[channel] = low;
            Highs[channel] = high;
            Periods[channel] = period;
        }
    }

    /// <summary>The least value of each channel, or −∞.</summary>
    public double[] Lows { get; }

    /// <summary>The greatest value of each channel, or ∞.</summary>
    public double[] Highs { get; }

    /// <summary>The period of each channel, or 0 if it does not wrap.</summary>
    public double[] Periods { get; }

    private static (double Low, double High) ReadRange(SensorSettings sensor, string key)
    {
        if (sensor.Range is not var (low, high))
            return (double.NegativeInfinity, double.PositiveInfinity);
        if (low < high)
            return (low, high);
        throw new TrimtabException(
            $"{key} runs from {Spelling.Number(low)} to {Spelling.Number(high)}. "
                + "Write it as [low, high], with low below high.",
            key
        );
    }

    private static double ReadPeriod(SensorSettings sensor, string key, Scenario scenario)
    {
        if (sensor.Period is null)
            return 0;
        Expr period = Parser.Parse(sensor.Period, key, new Scope(scenario));
        if (period.IsConstant)
            return Guard.Positive(period.Value, key);
        throw new TrimtabException(
            $"{key} uses '{Expr.Symbols(period)[0]}', but must be constant. "
                + "Write a number, or an expression of pi and [define] such as \"2*pi\".",
            key
        );
    }
}
