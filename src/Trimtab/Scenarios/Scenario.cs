namespace Trimtab;

/// <summary>
/// Everything about one problem, section by section as in a scenario file. Each job reads only its own sections,
/// and checks and copies them when it is built.
/// </summary>
public sealed record Scenario
{
    /// <summary>A heading for reports and exported code.</summary>
    public string? Title { get; init; }

    /// <summary>The equations, and what is known about their parameters.</summary>
    public ModelSettings Model { get; init; } = new();

    /// <summary>A robot, in place of the model's equations and inputs. Its parameters come before all others.</summary>
    public RobotSettings? Robot { get; init; }

    /// <summary>Named constants and sub-expressions.</summary>
    public OrderedDictionary<string, Formula> Define { get; init; } = [];

    /// <summary>Each unknown and its starting estimate. Arrays of parameters follow this order.</summary>
    public OrderedDictionary<string, double> Parameters { get; init; } = [];

    /// <summary>
    /// Unknown functions, by name. The weights of <c>f</c> are the parameters <c>f_1</c>, <c>f_2</c>, …, which follow
    /// the <see cref="Parameters"/>.
    /// </summary>
    public OrderedDictionary<string, FunctionSettings> Functions { get; init; } = [];

    /// <summary>The update law.</summary>
    public LawSettings Law { get; init; } = new();

    /// <summary>The concurrent law's history stack.</summary>
    public HistorySettings History { get; init; } = new();

    /// <summary>The feedback loop. Absent for a scenario that only estimates.</summary>
    public ControllerSettings? Controller { get; init; }

    /// <summary>
    /// Each state's reference as an expression of <c>t</c>. Empty: the caller supplies it at each step.
    /// </summary>
    public OrderedDictionary<string, Formula> Reference { get; init; } = [];

    /// <summary>The range and the period of each measured signal that has one.</summary>
    public OrderedDictionary<string, SensorSettings> Sensors { get; init; } = [];

    /// <summary>The simulated truth.</summary>
    public PlantSettings Plant { get; init; } = new();

    /// <summary>How long and how finely to simulate.</summary>
    public SimulationSettings Simulation { get; init; } = new();

    /// <summary>How measured signals are found and filtered.</summary>
    public LogSettings Log { get; init; } = new();

    /// <summary>How a fit is made.</summary>
    public FitSettings Fit { get; init; } = new();

    /// <summary>What a sweep varies.</summary>
    public SweepSettings Sweep { get; init; } = new();
}
