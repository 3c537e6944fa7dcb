using Trimtab.Cli.Output;
using Trimtab.Fitting;
using Trimtab.Models;

namespace Trimtab.Cli.Fit;

/// <summary>A robot's fit as tables: its base parameters, and the completed set by body.</summary>
internal static class RobotTables
{
    private const int Digits = 5;

    // A longer combination is cut after a term. The JSON has it whole.
    private const int LongestCombination = 56;

    public static IEnumerable<Table> Of(FittedRobot fitted, ParameterList unknowns)
    {
        var table = new Table("base parameter", "estimate", "std. error", "start", "");
        foreach (FittedBase one in fitted.Base.Where(one => one.Lead < unknowns.Plain.Count))
        {
            table.Add(
                Shortened(one.Value.Name),
                Table.Number(one.Value.Estimate, Digits),
                Table.Number(one.Value.StandardError, 2),
                Table.Number(one.Start, Digits),
                FitSummary.Note(one.Status)
            );
        }

        return [table, BodyTable.Of(fitted.Robot, "completed", fitted.Completed)];
    }

    private static string Shortened(string combination)
    {
        if (combination.Length <= LongestCombination)
            return combination;

        string kept = combination[..LongestCombination];
        int end = Math.Max(
            kept.LastIndexOf(" + ", StringComparison.Ordinal),
            kept.LastIndexOf(" - ", StringComparison.Ordinal)
        );
        return end > 0 ? $"{kept[..end]} + ..." : combination;
    }
}
