using Trimtab.Symbolic;

namespace Trimtab.Cli.Reports;

/// <summary>How summaries and reports name a function and its arguments.</summary>
internal static class FunctionText
{
    /// <summary>What it is, as in "table of 25 weights".</summary>
    public static string Form(UnknownFunction function) =>
        function switch
        {
            RadialBasisFunction => $"{function.Weights.Length} radial basis functions",
            TableFunction => $"table of {function.Weights.Length} weights",
            FourierSeries => $"Fourier series of {function.Weights.Length} weights",
            _ => $"network of {function.Weights.Length} weights",
        };

    /// <summary>Each argument as it is written, or by its number where the calls differ.</summary>
    public static string[] Arguments(UnknownFunction function, IEnumerable<FunctionCall> calls)
    {
        // An argument that holds a call of its own is written out weight by weight.
        const int Longest = 40;
        FunctionCall[] own = [.. calls.Where(call => call.Function.Name == function.Name)];
        string NameOf(int k) =>
            own.Select(call => call.Arguments[k].ToString()).Distinct().ToArray() is [{ Length: <= Longest } only]
                ? only
                : $"argument {k + 1}";
        return [.. Enumerable.Range(0, function.Ranges.Length).Select(NameOf)];
    }
}
