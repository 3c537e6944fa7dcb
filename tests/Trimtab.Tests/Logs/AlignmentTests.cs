using Trimtab.Tests.Fitting;
using static Trimtab.Tests.Logs.LogM;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class AlignmentTests
{
    private const string HeldU = "log.held=['u']";

    public static TheoryData<string> Layouts =>
        [
            "blanks",
            "blanks by signal",
            "long",
            "long by name",
            "long unheaded",
            "long reordered",
            "long with commas",
            "long with more",
            "two files",
        ];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Signals_at_different_rates_and_times_are_aligned_in_any_layout(string layout)
    {
        FitResult fit = Fit(Lay(layout, States(), Inputs())).IsRight();
        Assert.Empty(fit.Warnings);
        Assert.Equal(5998, fit.RowsUsed);
        Assert.Contains("at the times of x (100 Hz). Interpolated: u (50 Hz).", Assert.Single(fit.Notes));
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void A_real_gap_is_never_bridged(string layout)
    {
        FitResult fit = Fit(Lay(layout, States(), [.. Inputs().Where(u => u.Time is < 20 or > 30)])).IsRight();
        fit.Warns("'u' has a gap");
        Assert.Equal(1002, fit.RowsSkipped);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void A_held_input_keeps_the_time_of_each_change_however_long_it_lasts(string layout)
    {
        IEnumerable<double> times = Samples.Times(240, 0.25).Where(t => t is < 20 or > 31).Select(t => t + 0.003);
        (Event[] states, Event[] changes) = Stepped(times.Where((_, k) => k % 7 != 3));
        FitResult fit = Fit(Lay(layout, states, changes), HeldU).IsRight(0.002);
        Assert.Equal(0, fit.RowsSkipped);
    }

    [Fact]
    public void A_held_input_that_is_blank_when_unchanged_gives_what_the_full_log_does()
    {
        (Event[] states, Event[] changes) = Stepped(Samples.Times(6001).Where((_, k) => k % 25 == 0));
        Event[] everyRow = [.. states.Select(x => changes.Last(u => u.Time <= x.Time) with { Time = x.Time })];
        FitResult full = Fit(Lay("blanks", states, everyRow), HeldU).IsRight();
        FitResult sparse = Fit(Lay("blanks", states, changes), HeldU);
        Assert.Equal(full["a"].Estimate, sparse["a"].Estimate, 1e-12);
        Assert.Equal(full.RowsUsed, sparse.RowsUsed);
        Assert.Empty(sparse.Warnings);

        Fit(Lay("blanks", states, changes)).Warns("list its signal in log.held");
    }

    [Fact]
    public void A_value_is_not_held_through_a_time_when_nothing_was_logged()
    {
        (Event[] states, Event[] changes) = Stepped(Samples.Times(20, 3));
        static bool IsLogged(Event one) => one.Time is < 20.005 or > 24.995;
        FitResult fit = Fit(Lay("blanks", [.. states.Where(IsLogged)], [.. changes.Where(IsLogged)]), HeldU);
        fit.IsRight().Warns("200 rows of m.csv skipped: 'u' has not been logged since a gap");
    }

    [Fact]
    public void A_command_that_is_logged_by_the_clock_is_not_held_through_its_own_dropout()
    {
        (Event[] states, Event[] changes) = Stepped(Samples.Times(1200, 0.05));
        FitResult fit = Fit(Lay("two files", states, [.. changes.Where(u => u.Time is < 20 or > 30)]), HeldU);
        fit.IsRight().Warns("'u' has a gap");
    }

    [Theory]
    [InlineData("blanks")]
    [InlineData("long")]
    [InlineData("two files")]
    public void Runs_whose_time_starts_again_are_paired(string layout)
    {
        static Event[] Restarted(Event[] events) => [.. events.Select(one => one with { Time = one.Time % 20.005 })];
        DataLog[] logs = layout switch
        {
            "blanks" => [Named("m.csv", Wide(Restarted(Both())))],
            "long" => [Named("m.csv", Long(Restarted(Both())))],
            _ => [Named("x.csv", Wide(Restarted(States()))), Named("u.csv", Wide(Restarted(Inputs())))],
        };
        Assert.Equal(3, Fit(logs).IsRight().Logs.Single().Runs);
    }

    [Fact]
    public void One_stray_time_costs_one_sample()
    {
        Event[] inputs = Inputs();
        inputs[500] = inputs[500] with { Time = 0 };
        inputs[900] = inputs[900] with { Time = 1e6 };
        FitResult fit = Fit([Named("x.csv", Wide(States())), Named("u.csv", Wide(inputs))]).IsRight();
        fit.Warns("2 rows of u.csv skipped: its time is out of order");
    }

    [Fact]
    public void Unwanted_names_may_hold_text_and_a_switch_is_held()
    {
        Event[] spoilt = [.. Both().Select(one => one is { Name: "u", Time: < 10 } ? one with { Value = 9 } : one)];
        string text = Long(spoilt.Append(new(0, "on", 0)).Append(new(10.1, "on", 1)).OrderBy(one => one.Time));
        Fit(text.Replace("\n0.5,", "\n0.5,mode,armed\n0.5,", StringComparison.Ordinal), "log.enable='on'").IsRight();
        Refuses(() => Fit(text, "log.signals.u='volts'"), "no column 'volts'", "\"x\"", "\"u\"");
    }

    [Fact]
    public void Files_with_dates_are_joined_by_the_dates_and_not_from_their_first_rows()
    {
        static string Dated(string name, IEnumerable<Event> events, string zone, double hours) =>
            $"time,{name}\n"
            + string.Concat(
                events.Select(one =>
                    new DateTime(2024, 1, 31, 23, 59, 30)
                        .AddHours(hours)
                        .AddTicks((long)Math.Round(one.Time * 1e7))
                        .ToString("O", System.Globalization.CultureInfo.InvariantCulture)
                    + $"{zone},{Text(one.Value)}\n"
                )
            );
        DataLog states = Named("x.csv", Dated("x", States(), "Z", 0));
        Fit([states, Named("u.csv", Dated("u", Inputs().Skip(77), "+02:00", 2))]).IsRight();
        Refuses(() => Fit([states, Named("u.csv", Dated("u", Inputs(), "Z", 2))]), "share no time");
    }

    [Fact]
    public void Files_with_a_sample_time_are_joined_by_row_and_told_apart_by_their_names()
    {
        static string Column(Func<double, double> signal, int rows) =>
            "joint\n" + string.Concat(Samples.Times(rows).Select(t => $"{Text(signal(t))}\n"));
        DataLog positions = Named("logs/pos.csv", Column(X, 3000));
        string[] set = ["log.sample_time=0.01", "log.signals={ x = 'pos.joint', u = 'amps.joint' }"];

        FitResult fit = Fit([positions, Named("amps.csv", Column(U, 3000))], set).IsRight();
        Assert.Equal(3000, fit.RowsUsed);
        Assert.Contains("joined by row", Assert.Single(fit.Notes));
        Fit([positions, Named("amps.csv", Column(U, 2990))], set).Warns("check that they started together");
        Refuses(() => Fit([positions, Named("amps.csv", Column(U, 1500))], set), "cannot be joined by row");
        Refuses(
            () =>
                Fit([positions, Named("amps.csv", Column(U, 3000))], set[0], "log.signals={x='joint',u='amps.joint'}"),
            "`pos.joint`"
        );
    }

    [Fact]
    public void Files_that_each_hold_everything_stay_separate_runs()
    {
        DataLog Part(string name, int from) => Named(name, Wide(Both().Where(one => (int)one.Time / 20 == from)));
        Assert.Equal(2, Fit([Part("a.csv", 0), Part("b.csv", 1)]).IsRight().Logs.Count);
        Refuses(() => Fit([Part("a.csv", 0), Named("b.csv", Wide(States()))]), "b.csv has no column 'u'");
        Refuses(
            () => Fit([Named("x.csv", Wide(States())), Named("u.csv", Wide(Inputs())), Named("c.csv", "t,c\n0,1\n")]),
            "c.csv holds none"
        );
    }

    [Fact]
    public void Structs_with_their_own_time_vectors_keep_them()
    {
        var columns = new Dictionary<string, double[]>
        {
            ["X.time"] = [.. States().Select(one => one.Time)],
            ["X.signals.values"] = [.. States().Select(one => one.Value)],
            ["U.time"] = [.. Inputs().Select(one => one.Time)],
            ["U.signals.values"] = [.. Inputs().Select(one => one.Value / 4)],
            ["gain"] = [4],
            ["t"] = Samples.Times(3000, 0.02),
        };
        const string Signals = "log.signals={ x = 'X.signals.values', u = 'gain*U.signals.values' }";
        Fit([DataLog.FromColumns(columns)], Signals).IsRight();
        Fit([DataLog.FromColumns(columns)], Signals, "log.time='X.time'").IsRight();
    }

    [Fact]
    public void A_slow_signal_is_interpolated_round_its_wrap_and_past_its_placeholders()
    {
        // The equation takes u only through sin u, and u itself turns steadily.
        static double Angle(double t) => 2.3 * t % (2 * Math.PI);
        Event[] states = [.. Samples.Times(6001).Select(t => new Event(t, "x", 3 * Response(t)))];
        static double Response(double t) => (2 * Math.Sin(2.3 * t) - 2.3 * Math.Cos(2.3 * t)) / (4 + 2.3 * 2.3);
        Event[] counts =
        [
            .. Samples.Times(601, 0.1).Select((t, k) => new Event(t, "u", k % 50 == 7 ? -1 : Angle(t) * 100)),
        ];
        Scenario scenario = Samples.Scenario(
            "x' = -a*x + b*sin(u)",
            "a b",
            "",
            "log.signals.u='u/100'",
            "sensors.u={ period = '2*pi', range = [0, 6.2832] }"
        );
        Event[] everyRow = [.. states.Select(x => new Event(x.Time, "u", Angle(x.Time) * 100))];
        FitResult full = Fitter.From(scenario).Fit(Lay("blanks", states, everyRow)).IsRight();
        FitResult sparse = Fitter.From(scenario).Fit(Lay("two files", states, counts));
        Assert.Equal(full["b"].Estimate, sparse["b"].Estimate, 1e-9);
    }

    [Fact]
    public void Unrelated_rows_of_a_static_model_are_never_filled_in()
    {
        double[] x = Samples.Noise(200, 1);
        var log = new Dictionary<string, double[]>
        {
            ["t"] = Samples.Times(200),
            ["x"] = [.. x.Select((value, k) => k % 5 == 0 ? double.NaN : value)],
            ["y"] = [.. x.Select((value, k) => k % 7 == 0 ? double.NaN : 4 * value)],
        };
        Assert.Equal(4, Samples.Scenario("y = a*x", "a").Fit(log)["a"].Estimate, 1e-12);
    }

    [Fact]
    public void A_static_model_takes_its_rows_from_the_slowest_signal()
    {
        Event[] fast = [.. Samples.Times(6001).Select(t => new Event(t, "x", X(t)))];
        Event[] slow = [.. Samples.Times(60, 0.997).Select(t => new Event(t + 0.0005, "u", 4 * X(t + 0.0005)))];
        FitResult fit = Fitter.From(Samples.Scenario("u = a*x", "a")).Fit(Lay("blanks", fast, slow));
        Assert.Equal(60, fit.RowsUsed);
        Assert.Equal(4, fit["a"].Estimate, 1e-3);
    }

    [Theory]
    [InlineData(2 * Math.PI, 0, 4096, "sensors.x.period = \"2*pi\"")]
    [InlineData(65.536, -32.768, 65_536, "sensors.x.period = 65.536")]
    [InlineData(360, -180, 3600, "sensors.x.period = 360")]
    public void A_state_that_wraps_draws_the_line_that_mends_it(double period, double low, int counts, string line)
    {
        double Wrapped(double x) => low + (Math.Round((x - low) / period * counts) + counts) % counts * period / counts;
        double size = 0.45 * period;
        var log = new Dictionary<string, double[]>
        {
            ["t"] = Samples.Times(6001),
            ["x"] = [.. Samples.Times(6001).Select(t => Wrapped(size * X(t)))],
            ["u"] = [.. Samples.Times(6001).Select(t => size * U(t))],
        };
        Fit([DataLog.FromColumns(log)]).Warns(line);
        Assert.Empty(
            Fit([DataLog.FromColumns(log)], line.Replace(" ", "", StringComparison.Ordinal)).IsRight().Warnings
        );
    }

    [Theory]
    [InlineData(739_282.5)]
    [InlineData(45_322.5)]
    public void Dates_counted_in_days_are_refused_with_the_remedy_and_uptime_is_not(double start)
    {
        DataLog Log(double secondsInUnit) =>
            DataLog.FromColumns(
                new Dictionary<string, double[]>
                {
                    ["t"] = [.. Samples.Times(6001).Select(t => start + t / secondsInUnit)],
                    ["x"] = [.. Samples.Times(6001).Select(X)],
                    ["u"] = [.. Samples.Times(6001).Select(U)],
                }
            );
        Refuses(() => Fit([Log(86_400)]), "log.time_unit = \"days\"");
        Fit([Log(86_400)], "log.time_unit=days").IsRight();
        Assert.Empty(Fit([Log(1)]).IsRight().Warnings);
    }

    [Fact]
    public void Runs_of_joined_files_must_have_the_same_labels()
    {
        static DataLog Labelled(string name, Event[] events, string first, string second) =>
            Named(
                $"{name}.csv",
                $"t,{name},trial\n"
                    + string.Concat(
                        events.Select(e => $"{Text(e.Time)},{Text(e.Value)},{(e.Time < 30 ? first : second)}\n")
                    )
            );
        DataLog states = Labelled("x", States(), "cold", "warm");
        Assert.Equal(2, Fit([states, Labelled("u", Inputs(), "cold", "warm")], "log.run=trial").IsRight().Logs[0].Runs);
        Refuses(() => Fit([states, Labelled("u", Inputs(), "warm", "cold")], "log.run=trial"), "same runs");
    }

    [Fact]
    public void A_slow_input_is_followed_closely_and_a_fast_one_does_not_alias()
    {
        Event[] slow = [.. Samples.Times(601, 0.1).Select(t => new Event(t, "u", U(t)))];
        Fit(Lay("two files", States(), slow)).IsRight(0.001);

        // The ripple is too fast to move x, but taken at x's times it would be a slow wave.
        Event[] fast =
        [
            .. Samples.Times(60_001, 0.001).Select(t => new Event(t, "u", U(t) + 0.3 * Math.Sin(629.5 * t))),
        ];
        Assert.Contains("Averaged: u", Fit(Lay("two files", States(), fast)).IsRight().Notes[0]);
    }

    [Fact]
    public void A_fast_input_that_is_squared_is_not_averaged_first()
    {
        // u² = U + 3 and u alternates in sign, so its mean over a row is 0.
        Event[] chopped =
        [
            .. Samples.Times(60_001, 0.001).Select((t, k) => new Event(t, "u", (1 - k % 2 * 2) * Math.Sqrt(U(t) + 3))),
        ];
        Fit(Lay("two files", States(), chopped), "log.signals.u='u^2 - 3'").IsRight();
    }

    [Fact]
    public void A_long_pause_of_a_fast_command_in_one_table_is_pointed_out()
    {
        (Event[] states, Event[] changes) = Stepped(Samples.Times(3000, 0.02));
        Fit(Lay("long", states, [.. changes.Where(u => u.Time is < 20 or > 22)]), HeldU).Warns("no sample for 2.04 s");
    }

    private static DataLog[] Lay(string layout, Event[] states, Event[] inputs)
    {
        if (layout == "two files")
            return [Named("x.csv", Wide(states)), Named("u.csv", Wide(inputs))];
        Event[] byTime = [.. states.Concat(inputs).OrderBy(one => one.Time)];
        string text = layout switch
        {
            "blanks" => Wide(byTime),
            "blanks by signal" => Wide(states.Concat(inputs)),
            "long" => Long(byTime),
            "long by name" => Long(inputs.Concat(states)),
            "long with commas" => Long(byTime).Replace(',', ';').Replace('.', ','),
            "long with more" => Long(byTime).Replace("\n", ",good\n", StringComparison.Ordinal),
            "long unheaded" => Long(byTime)["time,name,value\n".Length..],
            _ => "Key;Wert;Zeit\n" + string.Concat(byTime.Select(e => $"{e.Name};{Text(e.Value)};{Text(e.Time)}\n")),
        };
        return [Named("m.csv", text)];
    }
}
