namespace Trimtab.Files.Logs;

/// <summary>
/// Bounds the stack and the memory that listing a file's variables can take. A variable that passes a limit is refused
/// alone, so that the others can still be used.
/// </summary>
internal sealed class ArrayLimits
{
    public const int DeepestNesting = 32;
    public const int MostDimensions = 32;

    /// <summary>A column with a longer name is left out.</summary>
    public const int LongestName = 256;

    private const int MostPartsInVariable = 200_000;
    private const int MostPartsInFile = 1_000_000;
    private const int MostColumnsInVariable = 500_000;

    private const string Remedy = "Save the signals that the fit needs as plain variables.";

    private int partsInVariable;
    private int partsInFile;

    public static void CheckColumns(int count)
    {
        if (count > MostColumnsInVariable)
            throw new ArrayLimitException($"has more than {MostColumnsInVariable} columns. {Remedy}");
    }

    public ArrayNode ReadVariable(Func<ArrayNode> read)
    {
        partsInVariable = 0;
        try
        {
            return read();
        }
        catch (ArrayLimitException limit)
        {
            return new RefusedNode(limit.Message);
        }
    }

    /// <summary>Counts a field or a member. Those of the variable itself are at depth 1.</summary>
    public void CountPart(int depth)
    {
        if (depth > DeepestNesting)
            throw new ArrayLimitException($"nests its parts more than {DeepestNesting} deep. {Remedy}");
        if (partsInVariable == MostPartsInVariable)
            throw new ArrayLimitException($"holds more than {MostPartsInVariable} arrays. {Remedy}");
        if (partsInFile == MostPartsInFile)
            throw new ArrayLimitException($"takes the file past {MostPartsInFile} arrays. {Remedy}");
        partsInVariable++;
        partsInFile++;
    }
}

/// <summary>
/// Ends the listing of one variable. The message is the rest of a sentence that starts with its name.
/// </summary>
internal sealed class ArrayLimitException(string refusal) : Exception(refusal);
