using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Fitting;

/// <summary>
/// The arguments and results of a <see cref="SensitivityKernel"/>. A column of sensitivities belongs to a state's start
/// or, after those, to a parameter.
/// </summary>
internal sealed class KernelPorts(OutputModel model)
{
    /// <summary>A cubic has this many coefficients, the constant first.</summary>
    public const int Terms = 4;

    public int Columns { get; } = ColumnsOf(model);

    /// <summary>The length of a row of S, which fills whole vector registers.</summary>
    public int Stride { get; } = StrideOf(model);

    public Vec Theta { get; } = Port("theta", model.Parameters);

    /// <summary>x, and then S = ∂x/∂(x₀, θ) row by row.</summary>
    public Vec Motion { get; } = Port("motion", model.States.Length * (1 + StrideOf(model)));

    /// <summary>The present row.</summary>
    public Vec Sample { get; } = Port("sample", model.Channels.Names.Length);

    /// <summary>Each curve, as a cubic in the time since <see cref="Origin"/>.</summary>
    public Vec Cubics { get; } = Port("cubics", model.Curves.Count * Terms);

    /// <summary>For each echo, coefficient and column: the same of its sensitivities.</summary>
    public Vec EchoCubics { get; } = Port("echo_cubics", model.Curves.OfType<Echo>().Count() * Terms * StrideOf(model));

    /// <summary>For each curve, its delay and then the derivative of that by each parameter.</summary>
    public Vec Delays { get; } = Port("delays", model.Curves.Count * (1 + model.Parameters));

    /// <summary>The cubics' origin, the time since then, and the length of a step.</summary>
    public Vec Clock { get; } = Port("clock", 3);

    /// <summary>
    /// Each the largest of the steps so far: the error of each state, (h·λ)² for the fastest mode, and 1 on a ramp.
    /// </summary>
    public Vec Errors { get; } = Port("errors", model.States.Length + 2);

    /// <summary>Where the stiffness is in <see cref="Errors"/>.</summary>
    public static Index Stiffness => ^2;

    /// <summary>Where the measure of the ramps is.</summary>
    public static Index Ramps => ^1;

    /// <summary>f, with its jumps.</summary>
    public Vec Slope { get; } = Port("slope", model.States.Length);

    public Vec Measured { get; } = Port("measured", model.Outputs.Length);

    /// <summary>For each output and then each echo's source: its sensitivities, and then its value.</summary>
    public Vec Observed { get; } =
        Port("observed", (model.Outputs.Length + model.Curves.OfType<Echo>().Count()) * (ColumnsOf(model) + 1));

    /// <summary>The arguments of the calls of unknown functions.</summary>
    public Vec Arguments { get; } = Port("arguments", model.Calls.Sum(call => call.Arguments.Length));

    public Real Origin => Clock[0];

    public Real Elapsed => Clock[1];

    public Real Step => Clock[2];

    public Vec State => Motion.Slice(0, model.States.Length);

    public Mat Sensitivity =>
        Motion.Slice(model.States.Length, model.States.Length * Stride).AsMatrix(model.States.Length, Stride);

    private static int StrideOf(OutputModel model)
    {
        const int Register = 8;
        int columns = ColumnsOf(model);
        return columns <= Register / 2 ? columns : (columns + Register - 1) / Register * Register;
    }

    private static int ColumnsOf(OutputModel model) => model.States.Length + model.Parameters;
}
