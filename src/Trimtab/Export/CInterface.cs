using Trimtab.Kernels;
using Trimtab.Online;

namespace Trimtab.Export;

/// <summary>A public C function: its comment, its signature and its statements.</summary>
internal sealed record CEntry(string Comment, string Signature, string[] Body);

/// <summary>The public functions of an export: thin wrappers that copy arguments in and results out.</summary>
internal sealed class CInterface(
    RunnerProgram program,
    CMemory memory,
    IReadOnlyDictionary<Procedure, string> functions
)
{
    // Every recorded procedure takes the state s and a workspace w, which is on the stack of the public function.
    private static readonly string[] DeclareWorkspace = ["workspace space, *w = &space;", "memset(w, 0, sizeof *w);"];

    private readonly string name = memory.Prefix;

    private string RealType => $"{name}_real";

    private string ReturnStatus => $"return (int){memory.Name(program.Status)};";

    /// <summary>The arrays that the wrappers touch, which must exist even if the kernel ignores them.</summary>
    public static IEnumerable<Vec> Arrays(RunnerProgram program) =>
        [
            program.Time.Cell,
            program.Status.Cell,
            program.Excited.Cell,
            program.Frozen.Cell,
            program.Estimate,
            .. OwnArrays(program),
        ];

    public IEnumerable<CEntry> Entries() =>
        [
            new(
                "Sets the state up, or resets it: the starting estimate, no stored data, not frozen.",
                $"void {name}_init({name}_state *s)",
                [.. DeclareWorkspace, CompilerChecks.Call(name), "memset(s, 0, sizeof *s);", Call(program.Start)]
            ),
            program is ControllerProgram controller ? Step(controller) : Update((EstimatorProgram)program),
            new(
                "Copies the estimate out.",
                $"void {name}_estimate(const {name}_state *s, {RealType} *parameters)",
                [CopyOut(program.Estimate, "parameters")]
            ),
            new(
                "Pauses learning, or resumes it if frozen is 0.",
                $"void {name}_freeze({name}_state *s, int frozen)",
                [$"{memory.Name(program.Frozen)} = (real)(frozen != 0);"]
            ),
            new(
                "Begins a new run and keeps what was learned. The next sample may have any time.",
                $"void {name}_restart({name}_state *s)",
                [.. DeclareWorkspace, Call(program.Restart)]
            ),
            new(
                $"Returns the {name}_FLAG_ bits that hold now.",
                $"unsigned {name}_flags(const {name}_state *s)",
                [.. DeclareWorkspace, Call(program.CheckExcitation), $"return {string.Join("\n        | ", Flags())};"]
            ),
        ];

    private static Vec[] OwnArrays(RunnerProgram program)
    {
        if (program is not ControllerProgram controller)
            return [((EstimatorProgram)program).Signals];
        Vec[] ofReference = controller.Reference.Length > 0 ? [controller.Reference, controller.HasReference.Cell] : [];
        return
        [
            controller.Measured,
            .. ofReference,
            controller.Applied,
            controller.HasApplied.Cell,
            controller.Command,
            controller.Saturated.Cell,
        ];
    }

    private IEnumerable<string> Flags()
    {
        string Bit(Var flag, string bit) => $"({memory.Name(flag)} > 0 ? (unsigned){name}_FLAG_{bit} : 0u)";
        yield return Bit(program.Excited, "EXCITED");
        if (program is ControllerProgram controller)
            yield return Bit(controller.Saturated, "SATURATED");
        yield return Bit(program.Frozen, "FROZEN");
    }

    private CEntry Step(ControllerProgram controller) =>
        new(
            "Takes one sample at time t (seconds; steps may be uneven) and writes the command to hold until the next.\n"
                + (
                    controller.Reference.Length > 0
                        ? "reference may be NULL for the built-in one. "
                        : "reference is not read: pass NULL. "
                )
                + "applied is what the actuators really did since the last step, or NULL for the last command.\n"
                + $"Returns a {name}_STATUS_ value. "
                + "A sample that is refused leaves the estimate and the command as they were. "
                + "After DIVERGED, the last sound estimate is back in use.",
            $"int {name}_step({name}_state *s, double t, const {RealType} *measured, "
                + $"const {RealType} *reference, const {RealType} *applied, {RealType} *command)",
            [
                .. DeclareWorkspace,
                $"{memory.Name(program.Time)} = t;",
                CopyIn(controller.Measured, "measured"),
                .. CopyInIfGiven(controller.Reference, controller.HasReference, "reference"),
                .. CopyInIfGiven(controller.Applied, controller.HasApplied, "applied"),
                Call(program.Step),
                CopyOut(controller.Command, "command"),
                ReturnStatus,
            ]
        );

    private CEntry Update(EstimatorProgram estimator) =>
        new(
            "Learns from one sample at time t (seconds; steps may be uneven).\n"
                + $"Returns a {name}_STATUS_ value. A sample that is refused leaves the estimate as it was.",
            $"int {name}_update({name}_state *s, double t, const {RealType} *signals)",
            [
                .. DeclareWorkspace,
                $"{memory.Name(program.Time)} = t;",
                estimator.Signals.Length == 0 ? "(void)signals;" : CopyIn(estimator.Signals, "signals"),
                Call(program.Step),
                ReturnStatus,
            ]
        );

    private string[] CopyInIfGiven(Vec port, Var isGiven, string argument) =>
        port.Length == 0
            ? [$"(void){argument};"]
            : [$"if ({argument}) {{", $"    {memory.Name(isGiven)} = 1;", "    " + CopyIn(port, argument), "}"];

    private string CopyIn(Vec port, string argument) =>
        $"memcpy({memory.Name(port)}, {argument}, sizeof {memory.Name(port)});";

    private string CopyOut(Vec array, string argument) =>
        $"memcpy({argument}, {memory.Name(array)}, sizeof {memory.Name(array)});";

    private string Call(Procedure procedure) => $"{functions[procedure]}(s, w);";
}
