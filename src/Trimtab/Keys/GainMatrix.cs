using Trimtab.Messages;
using Trimtab.Numerics;

namespace Trimtab.Keys;

/// <summary>What the rows of a gain belong to.</summary>
internal enum GainRows
{
    Parameters,
    States,
    StatesAndRates,
    Inputs,
}

/// <summary>
/// Turns a <see cref="Gain"/> into a checked matrix that is positive definite, or where allowed semidefinite.
/// </summary>
internal static class GainMatrix
{
    // Mirrored entries may differ by this share, as they do when another program has printed them.
    private const double SymmetryTolerance = 1e-12;

    // Past the first a gain overflows at its first use, and past the second a matrix does as it is factored.
    private const double LargestAlone = 1e300;
    private const double LargestInMatrix = 1e150;

    /// <param name="gain">As the user gave it.</param>
    /// <param name="names">The name of each row.</param>
    /// <param name="key">Its scenario key.</param>
    /// <param name="rows">What those names are.</param>
    /// <param name="allowed">The range of its eigenvalues.</param>
    public static double[][] Resolve(
        Gain gain,
        IReadOnlyList<string> names,
        string key,
        GainRows rows,
        Allowed allowed = Allowed.Positive
    )
    {
        int n = names.Count;
        string kind = Keyword.Of(rows).Replace('-', ' ');
        TrimtabException WrongSize(string has) =>
            new(
                $"{key} has {has}, but there are {n} {kind} ({Spelling.List(names)}). "
                    + "Give one for each, or a single number.",
                key
            );

        if (gain == Gain.Auto)
            throw new TrimtabException(
                $"{key} is \"auto\", but needs numbers here. Give it one, or one for each of the {kind}.",
                key
            );
        if (gain.Number is { } number)
            return Dense.Diagonal(Dense.Vector(n, _ => Checked(number, key, allowed)));

        if (gain.Diagonal is { } diagonal)
        {
            if (diagonal.Count != n)
                throw WrongSize($"{diagonal.Count} numbers");
            return Dense.Diagonal(Dense.Vector(n, i => Checked(diagonal[i], $"{key}[{i}]", allowed)));
        }

        if (gain.ByName is { } given)
        {
            Dictionary<string, double> byName = WithWeights(given, names, key, allowed);
            Guard.KnownNames(byName.Keys, names, key, kind);
            if (byName.Count != n)
                throw WrongSize($"no value for {Spelling.List(names.Except(byName.Keys))}");
            return Dense.Diagonal(Dense.Vector(n, i => Checked(byName[names[i]], $"{key}.{names[i]}", allowed)));
        }

        IReadOnlyList<IReadOnlyList<double>> matrix = gain.Rows!;
        if (matrix.Count != n)
            throw WrongSize($"{matrix.Count} rows");
        if (matrix.FirstOrDefault(row => row.Count != n) is { } odd)
            throw WrongSize($"a row of {odd.Count} numbers");
        return Definite(matrix, names, key, allowed);
    }

    /// <summary>A gain with one entry of its diagonal changed. A gain that was left out counts as 1.</summary>
    public static Gain WithEntry(
        Gain? gain,
        IReadOnlyList<string> names,
        string name,
        double value,
        string key,
        GainRows rows,
        Allowed allowed
    )
    {
        double[][] matrix = Resolve(gain ?? 1, names, key, rows, allowed);
        List<string> all = [.. names];
        foreach (int i in MembersOf(name, names).Select(member => all.IndexOf(member)))
            matrix[i][i] = value;
        return Dense.IsDiagonal(matrix) ? Gain.FromDiagonal(matrix.Select((row, j) => row[j])) : Gain.FromRows(matrix);
    }

    // A function's name f stands for its weights f_1, f_2, ….
    private static IEnumerable<string> MembersOf(string name, IReadOnlyList<string> names) =>
        names.Contains(name)
            ? [name]
            : Enumerable
                .Range(1, names.Count)
                .Select(k => FormattableString.Invariant($"{name}_{k}"))
                .TakeWhile(names.Contains);

    // An entry for one weight wins over its function's.
    private static Dictionary<string, double> WithWeights(
        IReadOnlyDictionary<string, double> given,
        IReadOnlyList<string> names,
        string key,
        Allowed allowed
    )
    {
        var byName = new Dictionary<string, double>(given);
        foreach (
            (string function, double value) in given.Where(entry =>
                !names.Contains(entry.Key) && MembersOf(entry.Key, names).Any()
            )
        )
        {
            byName.Remove(function);
            foreach (string weight in MembersOf(function, names))
                byName.TryAdd(weight, Checked(value, $"{key}.{function}", allowed));
        }

        return byName;
    }

    private static double Checked(double entry, string path, Allowed allowed) =>
        Bounded(
            allowed == Allowed.Positive ? Guard.Positive(entry, path) : Guard.NotNegative(entry, path),
            path,
            LargestAlone
        );

    private static double Bounded(double entry, string key, double largest) =>
        Math.Abs(Guard.Finite(entry, key)) <= largest
            ? entry
            : throw new TrimtabException(
                $"{key} holds {Spelling.Number(entry)}, which is too large to compute with. "
                    + $"Keep it under {Spelling.Number(largest)}, in other units if need be.",
                key
            );

    private static bool IsSemidefinite(double[][] matrix)
    {
        (double least, double greatest) = Dense.EigenvalueRange(matrix);
        return least >= -SymmetryTolerance * greatest;
    }

    private static double[][] Definite(
        IReadOnlyList<IReadOnlyList<double>> rows,
        IReadOnlyList<string> names,
        string key,
        Allowed allowed
    )
    {
        double[][] matrix = Dense.Matrix(names.Count, names.Count, SymmetricEntry);
        bool isStrict = allowed == Allowed.Positive;
        if (isStrict ? !Dense.IsPositiveDefinite(matrix) : !IsSemidefinite(matrix))
            throw new TrimtabException(
                $"{key} is not positive {(isStrict ? "definite" : "semidefinite")}. Raise its diagonal, "
                    + "or shrink the entries off it.",
                key
            );
        return matrix;

        double SymmetricEntry(int i, int j)
        {
            double entry = Bounded(rows[i][j], key, LargestInMatrix);
            double mirrored = Bounded(rows[j][i], key, LargestInMatrix);
            if (Math.Abs(entry - mirrored) > SymmetryTolerance * Math.Abs(entry))
            {
                throw new TrimtabException(
                    $"{key} is not symmetric: the entries for ({names[i]}, {names[j]}) and ({names[j]}, {names[i]}) "
                        + "differ. Make them equal.",
                    key
                );
            }
            return i >= j ? entry : mirrored;
        }
    }
}
