namespace Trimtab.Keys;

/// <summary>
/// A value as a scenario file gives it. Each method takes it as one type, or throws an error that points at its line.
/// Ranges are not checked here, since a scenario built in C# needs those checks too.
/// </summary>
internal interface IWrittenValue
{
    /// <summary>The string, if it is one.</summary>
    string? AsText { get; }

    bool IsList { get; }

    /// <summary>The items of a list. Any other value stands for a list of one.</summary>
    IWrittenValue[] OneOrMore();

    double Number();

    long Long();

    int Int();

    bool Flag();

    string Text();

    /// <summary>The position of the value among some words.</summary>
    int Choice(IReadOnlyList<string> words);

    Formula Formula();

    Gain Gain();

    (double Low, double High) Range();

    /// <summary>A list of strings. One string stands for a list of one.</summary>
    string[] Texts();

    double[] Numbers();

    double[][] Rows();

    /// <summary>A grid or a distribution.</summary>
    Variation Variation();

    /// <summary>The entries of a table whose keys are the user's own names.</summary>
    OrderedDictionary<string, IWrittenValue> Entries();

    /// <summary>The error for a value that is not what was expected, such as "a number".</summary>
    Exception Expected(string expected, string suggestion = "");
}
