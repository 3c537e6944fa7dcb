using Trimtab.Messages;
using Trimtab.Robots;

namespace Trimtab.Control;

/// <summary><c>controller.limits</c>, checked, in the order of the inputs.</summary>
internal sealed class InputLimitsPlan
{
    private static readonly (double Low, double High) Unlimited = (double.NegativeInfinity, double.PositiveInfinity);

    /// <param name="settings">The section.</param>
    /// <param name="inputs">The inputs.</param>
    /// <param name="robot">Its joints' efforts limit the inputs that the section does not.</param>
    public InputLimitsPlan(ControllerSettings settings, IReadOnlyList<string> inputs, Robot? robot = null)
    {
        Guard.KnownNames(settings.Limits.Keys, inputs, "controller.limits", "inputs");
        foreach ((string input, (double low, double high)) in settings.Limits)
            Check(low, high, $"controller.limits.{input}", mayBeOpen: robot is not null);

        (double Low, double High) Default(int i) =>
            robot?.Bodies[i].Joint.Effort is { } effort ? (-effort, effort) : Unlimited;
        (double Low, double High)[] ranges =
        [
            .. inputs.Select((input, i) => settings.Limits.GetValueOrDefault(input, Default(i))),
        ];
        Any = Array.Exists(ranges, range => range != Unlimited);
        Lows = Array.ConvertAll(ranges, range => range.Low);
        Highs = Array.ConvertAll(ranges, range => range.High);
    }

    /// <summary>Whether any input is limited, on either side.</summary>
    public bool Any { get; }

    /// <summary>The least value of each input, or −∞.</summary>
    public double[] Lows { get; }

    /// <summary>The greatest value of each input, or ∞.</summary>
    public double[] Highs { get; }

    private static void Check(double low, double high, string key, bool mayBeOpen)
    {
        if (double.IsNaN(low) || double.IsNaN(high))
        {
            throw new TrimtabException(
                $"{key} has an end that is not a number. Write a number, or inf or -inf for an open side.",
                key
            );
        }
        if (low >= high)
        {
            throw new TrimtabException(
                $"{key} runs from {Spelling.Number(low)} to {Spelling.Number(high)}. "
                    + "Write it as [low, high], with low below high.",
                key
            );
        }
        if ((low, high) == Unlimited && !mayBeOpen)
            throw new TrimtabException($"{key} is open on both sides. Give one end a number, or remove it.", key);
    }
}
