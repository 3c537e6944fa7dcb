using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Keys;

/// <summary>
/// The one declaration of a scenario key. Reading it from a file, checking its range, varying it in a sweep and listing
/// it in messages all follow from this.
/// </summary>
/// <typeparam name="TSettings">The public record of the key's section.</typeparam>
/// <param name="Name">Its name within the section. A dot puts it in a table of its own, as in <c>drem.rate</c>.</param>
/// <param name="Bind">Gives a copy of the settings with the value from a file.</param>
internal sealed record Key<TSettings>(string Name, Func<TSettings, IWrittenValue, TSettings> Bind)
{
    /// <summary>Throws if the value is out of range. It is given the key's whole path, for the message.</summary>
    public Action<TSettings, string>? Check { get; init; }

    /// <summary>The numbers under this key that a sweep can vary.</summary>
    public Func<TSettings, ModelNames, IEnumerable<SweepTarget<TSettings>>> SweepTargets { get; init; } = (_, _) => [];

    /// <summary>Another key of the section, which may not be given together with this one.</summary>
    public string? Excludes { get; init; }

    /// <summary>A number.</summary>
    /// <param name="name">Its name within the section.</param>
    /// <param name="allowed">Its range.</param>
    /// <param name="get">Reads it. Null stands for a value that was left out.</param>
    /// <param name="set">Gives a copy of the settings with a new value.</param>
    public static Key<TSettings> Number(
        string name,
        Allowed allowed,
        Func<TSettings, double?> get,
        Func<TSettings, double, TSettings> set
    ) =>
        new(name, (settings, value) => set(settings, value.Number()))
        {
            Check = (settings, path) => CheckRange(get(settings), allowed, path),
            SweepTargets = (_, _) => [new(name, set)],
        };

    /// <summary>True or false.</summary>
    public static Key<TSettings> Flag(string name, Func<TSettings, bool, TSettings> set) =>
        new(name, (settings, value) => set(settings, value.Flag()));

    /// <summary>A gain in any of its forms. A sweep can vary it as one number, or one entry of its diagonal.</summary>
    /// <param name="path">Its whole path, for messages.</param>
    /// <param name="rows">What its rows belong to.</param>
    /// <param name="get">Reads it.</param>
    /// <param name="set">Gives a copy of the settings with a new value.</param>
    /// <param name="allowed">The range of its eigenvalues.</param>
    public static Key<TSettings> Gain(
        string path,
        GainRows rows,
        Func<TSettings, Gain?> get,
        Func<TSettings, Gain, TSettings> set,
        Allowed allowed = Allowed.Positive
    )
    {
        string name = path[(path.IndexOf('.') + 1)..];
        return new(name, (settings, value) => set(settings, value.Gain())) { SweepTargets = Targets };

        IEnumerable<SweepTarget<TSettings>> Targets(TSettings _, ModelNames model)
        {
            yield return new(name, (settings, value) => set(settings, value));

            IReadOnlyList<string> names = model.Of(rows);
            foreach (string entry in rows == GainRows.Parameters ? names.Concat(model.Functions) : names)
            {
                Gain Changed(Gain? gain, double value) =>
                    GainMatrix.WithEntry(gain, names, entry, value, path, rows, allowed);
                yield return new($"{name}.{entry}", (settings, value) => set(settings, Changed(get(settings), value)));
            }
        }
    }

    /// <summary>A table of numbers by name. A sweep can vary the entry of each of <paramref name="names"/>.</summary>
    public static Key<TSettings> Numbers(
        string name,
        Func<TSettings, ModelNames, IEnumerable<string>> names,
        Func<TSettings, OrderedDictionary<string, double>> get,
        Func<TSettings, OrderedDictionary<string, double>, TSettings> set
    ) =>
        new(name, (settings, table) => set(settings, table.ByName(entry => entry.Number())))
        {
            SweepTargets = Entries(name, names, (settings, entry, value) =>
                set(settings, new(get(settings)) { [entry] = value })
            ),
        };

    /// <summary>
    /// A table of expressions by name. A sweep can make the entry of each of <paramref name="names"/> a number.
    /// </summary>
    public static Key<TSettings> Formulas(
        string name,
        Func<TSettings, ModelNames, IEnumerable<string>> names,
        Func<TSettings, OrderedDictionary<string, Formula>> get,
        Func<TSettings, OrderedDictionary<string, Formula>, TSettings> set
    ) =>
        new(name, (settings, table) => set(settings, table.ByName(entry => entry.Formula())))
        {
            SweepTargets = Entries(name, names, (settings, entry, value) =>
                set(settings, new(get(settings)) { [entry] = value })
            ),
        };

    /// <summary>A list of numbers. A sweep can vary each, as in <c>model.d[0]</c>.</summary>
    public static Key<TSettings> List(
        string name,
        Func<TSettings, IReadOnlyList<double>> get,
        Func<TSettings, double[], TSettings> set
    )
    {
        return new(name, (settings, value) => set(settings, value.Numbers()))
        {
            SweepTargets = (settings, _) => Enumerable.Range(0, get(settings).Count).Select(Item),
        };

        SweepTarget<TSettings> Item(int index) =>
            new(string.Create(CultureInfo.InvariantCulture, $"{name}[{index}]"), (settings, value) =>
                WithItem(settings, index, value)
            );

        TSettings WithItem(TSettings settings, int index, double value)
        {
            double[] list = [.. get(settings)];
            list[index] = value;
            return set(settings, list);
        }
    }

    /// <summary>The <see cref="SweepTargets"/> of a table: one for each of its possible entries.</summary>
    public static Func<TSettings, ModelNames, IEnumerable<SweepTarget<TSettings>>> Entries(
        string table,
        Func<TSettings, ModelNames, IEnumerable<string>> names,
        Func<TSettings, string, double, TSettings> setEntry
    )
    {
        return (settings, model) => names(settings, model).Select(Entry);

        SweepTarget<TSettings> Entry(string name) =>
            new($"{table}.{name}", (settings, value) => setEntry(settings, name, value));
    }

    private static void CheckRange(double? value, Allowed allowed, string path)
    {
        if (value is not { } given)
            return;
        if (allowed == Allowed.Positive)
            Guard.Positive(given, path);
        else
            Guard.NotNegative(given, path);
    }
}
