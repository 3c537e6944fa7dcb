using System.Globalization;

namespace Trimtab.Messages;

/// <summary>Pieces of messages: suggestions, lists and numbers.</summary>
internal static class Spelling
{
    /// <summary>A longer list is cut short.</summary>
    public const int MostListed = 24;

    // Comparing two words takes time and memory in proportion to the product of their lengths.
    private const int LongestCompared = 64;

    // A suggestion may be one edit away for every few letters. A shorter word is that near to every short name.
    private const double LettersPerEdit = 2.5;
    private const int MostEdits = 4;

    // Or it may be the word less so many last letters.
    private const int MostAdded = 2;

    // This keeps a message short enough to read.
    private const int LongestQuoted = 120;

    /// <summary>" Did you mean 'x'?" for a candidate close to the word, else the empty string.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates) =>
        Nearest(word, candidates) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    /// <summary>The first of the closest candidates, ignoring case, or null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        if (word.Length > LongestCompared)
            return null;
        string? nearest = null;
        int edits = Math.Min((int)(word.Length / LettersPerEdit), MostEdits);
        int distanceToBeat = int.MaxValue;
        foreach (string candidate in candidates.Where(c => c.Length <= LongestCompared && !AreNumberedApart(c, word)))
        {
            int distance = Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant());
            bool isRunOn = edits > 0 && distance <= MostAdded && word.StartsWith(candidate, StringComparison.Ordinal);
            if ((distance <= edits || isRunOn) && distance < distanceToBeat)
            {
                nearest = candidate;
                distanceToBeat = distance;
            }
        }
        return nearest;
    }

    public static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        if (all.Length == 0)
            return "none";
        if (all.Length <= MostListed)
            return string.Join(", ", all);
        return $"{string.Join(", ", all.Take(MostListed))} and {all.Length - MostListed} more";
    }

    /// <summary>The user's text in quotes, cut short if it would flood a message.</summary>
    public static string Quote(string text) =>
        text.Length <= LongestQuoted ? $"\"{text}\"" : $"\"{text[..LongestQuoted]}…\"";

    /// <summary>A number for people to read: six digits, whatever the locale.</summary>
    public static string Number(double value) => value.ToString("g6", CultureInfo.InvariantCulture);

    /// <summary>The nearest number with so many significant digits.</summary>
    public static double Round(double value, int digits) =>
        double.Parse(value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // tau8 is another signal than tau1, and no slip for it.
    private static bool AreNumberedApart(string a, string b)
    {
        static string Stem(string name) => name.TrimEnd("0123456789".ToCharArray());
        return a != b && Stem(a) == Stem(b) && Stem(a) != a && a.Length == b.Length;
    }

    // The optimal string alignment distance: an edit distance in which swapping two neighbours counts once.
    private static int Distance(string a, string b)
    {
        // cost[i, j] is the distance between the first i letters of a and the first j of b.
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
            cost[i, 0] = i;
        for (int j = 0; j <= b.Length; j++)
            cost[0, j] = j;

        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int byDeletingOrInserting = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                int byReplacing = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(byDeletingOrInserting, byReplacing);

                bool areSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (areSwapped)
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }
        return cost[a.Length, b.Length];
    }
}
