using System.Globalization;
using Trimtab.Files;
using Trimtab.Files.Logs;
using Trimtab.Tests.Fitting;

namespace Trimtab.Tests.Logs;

/// <summary>x′ = −a·x + b·u with a = 2 and b = 3, as loggers of different kinds record it.</summary>
internal static class LogM
{
    public const string Equation = "x' = -a*x + b*u";

    public static double X(double t) => Math.Sin(1.1 * t) + 0.5 * Math.Sin(3.7 * t);

    public static double U(double t) => (1.1 * Math.Cos(1.1 * t) + 1.85 * Math.Cos(3.7 * t) + 2 * X(t)) / 3;

    /// <summary>x with noise 0.002, for 60 s at 100 Hz.</summary>
    public static Event[] States()
    {
        double[] noise = Samples.Noise(6001, 0.002);
        return [.. noise.Select((error, k) => new Event(k * 0.01, "x", X(k * 0.01) + error))];
    }

    /// <summary>u at 50 Hz, 3 ms later.</summary>
    public static Event[] Inputs() =>
        [.. Samples.Times(3000, 0.02).Select(t => new Event(t + 0.003, "u", U(t + 0.003)))];

    public static Event[] Both() => [.. States().Concat(Inputs()).OrderBy(one => one.Time)];

    /// <summary>The exact response at 100 Hz to a u that changes at the given times, and those changes.</summary>
    public static (Event[] States, Event[] Changes) Stepped(IEnumerable<double> times)
    {
        var random = new Random(3);
        Event[] changes = [.. times.Select(t => new Event(t, "u", random.NextDouble() * 2 - 1))];
        List<Event> states = [];
        double x = 0;
        double u = 0;
        double now = 0;
        IEnumerable<Event> rows = Samples.Times(6001).Select(t => new Event(t, "x", 0));
        foreach (Event next in changes.Concat(rows).OrderBy(one => one.Time))
        {
            x = 1.5 * u + (x - 1.5 * u) * Math.Exp(-2 * (next.Time - now));
            now = next.Time;
            if (next.Name == "u")
                u = next.Value;
            else
                states.Add(next with { Value = x });
        }
        return ([.. states], changes);
    }

    /// <summary>A table with a column for each name, and a row for each time.</summary>
    public static string Wide(IEnumerable<Event> events)
    {
        Event[] all = [.. events];
        string[] names = [.. all.Select(one => one.Name).Distinct()];
        List<string> lines = [$"t,{string.Join(',', names)}"];
        for (int first = 0; first < all.Length; )
        {
            Event[] row = [.. all.Skip(first).TakeWhile(one => one.Time == all[first].Time)];
            IEnumerable<string> cells = names.Select(name => Text(row.FirstOrDefault(one => one.Name == name)?.Value));
            lines.Add($"{Text(row[0].Time)},{string.Join(',', cells)}");
            first += row.Length;
        }
        return string.Join('\n', lines) + '\n';
    }

    public static string Long(IEnumerable<Event> events) =>
        "time,name,value\n" + string.Concat(events.Select(one => $"{Text(one.Time)},{one.Name},{Text(one.Value)}\n"));

    public static string Text(double? value) => value?.ToString("R", CultureInfo.InvariantCulture) ?? "";

    public static DataLog Named(string name, string text) =>
        LogFile.Open(LogBytes.FromMemory(name, System.Text.Encoding.UTF8.GetBytes(text)));

    public static FitResult Fit(DataLog[] logs, params string[] set) =>
        Fitter.From(Samples.Scenario(Equation, "a b", "", set)).Fit(logs);

    public static FitResult Fit(string text, params string[] set) => Fit([Named("m.csv", text)], set);

    public static FitResult IsRight(this FitResult fit, double share = 0.005)
    {
        Samples.Within(share, 2, fit["a"].Estimate);
        Samples.Within(share, 3, fit["b"].Estimate);
        return fit;
    }

    public sealed record Event(double Time, string Name, double Value);
}
