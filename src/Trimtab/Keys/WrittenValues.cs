using Trimtab.Messages;

namespace Trimtab.Keys;

/// <summary>Conversions that are built on <see cref="IWrittenValue"/>.</summary>
internal static class WrittenValues
{
    public static TEnum Choice<TEnum>(this IWrittenValue value)
        where TEnum : struct, Enum
    {
        TEnum[] choices = Enum.GetValues<TEnum>();
        var words = new string[choices.Length];
        for (int i = 0; i < choices.Length; i++)
            words[i] = Keyword.Of(choices[i]);
        return choices[value.Choice(words)];
    }

    /// <summary>A table whose keys are the user's own names.</summary>
    public static OrderedDictionary<string, T> ByName<T>(this IWrittenValue table, Func<IWrittenValue, T> convert)
    {
        var values = new OrderedDictionary<string, T>();
        foreach ((string name, IWrittenValue entry) in table.Entries())
            values.Add(name, convert(entry));
        return values;
    }

    /// <summary>One entry of such a table that is itself a table with fixed keys.</summary>
    /// <param name="table">The entry.</param>
    /// <param name="keys">The keys that it may have.</param>
    /// <param name="owner">Whose keys they are, as in "a sensor's".</param>
    public static T Bind<T>(this IWrittenValue table, IReadOnlyList<Key<T>> keys, string owner)
        where T : new()
    {
        var settings = new T();
        foreach ((string name, IWrittenValue value) in table.Entries())
        {
            if (keys.FirstOrDefault(key => key.Name == name) is not { } known)
            {
                string[] names = [.. keys.Select(key => key.Name)];
                throw value.Expected(
                    $"under one of {owner} keys: {Spelling.List(names)}",
                    Spelling.Suggest(name, names)
                );
            }

            settings = known.Bind(settings, value);
        }

        return settings;
    }
}
