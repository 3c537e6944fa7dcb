using Trimtab.Backends;
using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>
/// The <c>[log]</c> section, checked: which columns to read, and how the model's signals follow from them.
/// </summary>
internal sealed class SignalMap
{
    private static readonly Symbol Time = Symbol.Signal("t");

    private readonly List<Expr> outputs = [];
    private readonly List<Symbol> inputs = [];

    /// <param name="scenario">The scenario.</param>
    /// <param name="signals">What a sample holds, such as <c>q</c> and a measured <c>q'</c>.</param>
    /// <param name="needsTime">Whether the model makes no sense without a time.</param>
    /// <param name="enableKey">The key that errors in the enabling expression name.</param>
    public SignalMap(Scenario scenario, IReadOnlyList<string> signals, bool needsTime, string enableKey = "log.enable")
    {
        LogSettings log = scenario.Log;
        Settings = log;
        Signals = signals;
        EnableKey = enableKey;
        SampleTime = log.SampleTime;
        if (log.Time is not null && SampleTime is not null)
        {
            throw new TrimtabException(
                "log.time and log.sample_time exclude each other. Remove one.",
                "log.sample_time"
            );
        }

        var scope = new Scope(scenario, readsColumns: true);
        foreach (string signal in signals)
            AddSignal(signal, scope);
        Expr enable = log.Enable is null ? Expr.One : Parse(log.Enable, enableKey, scope);
        AddOutput(enable, enableKey, $"Correct {enableKey}.");
        Numbers = inputs.Count;
        inputs.Add(Time);

        TimeRequest = RequestTime(needsTime);
        if (log.Run is not null)
            RunRequest = Request(new(Unquoted(log.Run), ColumnRole.Label, "log.run", "Correct log.run."));
        if (Requests.Count == 0)
        {
            throw new TrimtabException(
                "The model reads nothing from a log. Write the measured signals into its equations.",
                "model.equations"
            );
        }
    }

    /// <summary>The time column of a log for which <c>log.time</c> names none.</summary>
    public static ColumnRequest UsualTime { get; } =
        new("time", ColumnRole.Time, "log.time", "Name the time column with log.time, or give log.sample_time.", "t");

    public LogSettings Settings { get; }

    public IReadOnlyList<string> Signals { get; }

    /// <summary>
    /// The <see cref="Numbers"/> columns that expressions use, then the time and the run if they are columns.
    /// </summary>
    public List<ColumnRequest> Requests { get; } = [];

    public string EnableKey { get; }

    /// <summary>Whether the rows are chosen by a key of the validation's own.</summary>
    public bool ChoosesValidationRows => EnableKey != "log.enable";

    public int Numbers { get; }

    /// <summary>The time's place in <see cref="Requests"/>, if it is a column.</summary>
    public int? TimeRequest { get; }

    /// <summary>The run label's place in <see cref="Requests"/>, if there is one.</summary>
    public int? RunRequest { get; }

    public double? SampleTime { get; }

    /// <summary>Seconds in one unit of a numeric time column.</summary>
    public double TimeScale => SecondsIn(Settings);

    /// <inheritdoc cref="TimeScale"/>
    public static double SecondsIn(LogSettings settings) =>
        settings.TimeUnit switch
        {
            TimeUnit.Milliseconds => 1e-3,
            TimeUnit.Microseconds => 1e-6,
            TimeUnit.Nanoseconds => 1e-9,
            TimeUnit.Minutes => 60,
            TimeUnit.Hours => 3600,
            TimeUnit.Days => 86_400,
            _ => 1,
        };

    /// <summary>Takes the numeric columns and then the time; gives the signals and then <c>log.enable</c>.</summary>
    public Evaluator CreateEvaluator() => new(outputs, inputs);

    /// <summary>A signal, in terms of the columns.</summary>
    public Expr ExpressionOf(int signal) => outputs[signal];

    /// <summary>The signals that use one of the numeric columns.</summary>
    public int[] SignalsOf(int column) =>
        [.. Enumerable.Range(0, Signals.Count).Where(signal => Expr.Symbols(outputs[signal]).Contains(inputs[column]))];

    /// <summary>Whether only held signals use the column, so that a blank in it means "unchanged".</summary>
    public bool IsHeld(int column) =>
        SignalsOf(column) is [_, ..] signals && signals.All(signal => Settings.Held.Contains(Signals[signal]));

    private static string Unquoted(string column) => column is ['`', .. var inner, '`'] ? inner : column;

    private static Expr Parse(Formula formula, string key, Scope scope)
    {
        try
        {
            return Parser.Parse(formula, key, scope);
        }
        catch (TrimtabException error) when (error.Key == key && !formula.Text.Contains('`'))
        {
            throw new TrimtabException(
                $"If {Spelling.Quote(formula.Text)} is or holds a column's name with spaces or symbols, "
                    + $"put that name in back-ticks. As an expression: {error.Message}",
                key,
                error
            );
        }
    }

    private void AddSignal(string signal, Scope scope)
    {
        string key = $"log.signals.{signal}";
        if (Settings.Signals.TryGetValue(signal, out Formula? formula))
        {
            AddOutput(Parse(formula, key, scope), key, "Put a name with spaces or symbols in back-ticks.");
            return;
        }
        string remedy =
            $"Say where the signal is, as in log.signals.{signal} = \"`its column`\"; "
            + "or, if it is an unknown, list it in [parameters]; or, if it is a state that is not logged, guess its "
            + $"start in fit.unmeasured = {{ {signal} = 0 }}.";
        AddOutput(Symbol.Signal(signal), key, remedy);
    }

    private int? RequestTime(bool needsTime)
    {
        if (Settings.Time is not null)
        {
            const string Remedy = "log.time is a column's name, not an expression; log.time_unit gives its unit.";
            return Request(new(Unquoted(Settings.Time), ColumnRole.Time, "log.time", Remedy));
        }
        if (SampleTime is null && (needsTime || Expr.Symbols(outputs).Contains(Time)))
            return Request(UsualTime);
        return null;
    }

    private void AddOutput(Expr expression, string key, string remedy)
    {
        outputs.Add(expression);
        foreach (Symbol column in Expr.Symbols(expression).Where(column => column != Time && !inputs.Contains(column)))
        {
            inputs.Add(column);
            Request(new(column.Name, ColumnRole.Number, key, remedy));
        }
    }

    private int Request(ColumnRequest request)
    {
        Requests.Add(request);
        return Requests.Count - 1;
    }
}
