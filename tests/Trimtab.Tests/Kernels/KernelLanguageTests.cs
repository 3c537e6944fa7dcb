using Trimtab.Backends;
using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Tests.Kernels;

/// <summary>
/// Branches, loops and guard clauses. Each test records a procedure of a number x and an array y that starts at zero,
/// and checks y on scalar IL and on the interpreter.
/// </summary>
public class KernelLanguageTests
{
    // Target.Managed unrolls a loop of the first count, and not one of the second.
    private const int Unrolled = 4;
    private const int Rolled = 10;

    /// <summary>Each condition, as one known while recording and as one that depends on x.</summary>
    public static TheoryData<bool, bool> Conditions =>
        new()
        {
            { true, true },
            { true, false },
            { false, true },
            { false, false },
        };

    [Theory]
    [InlineData(16)]
    [InlineData(51)]
    public void Alike_values_that_are_stored_by_a_loop_are_those_that_were_read(int n) =>
        AssertGives(
            [.. Enumerable.Range(0, n).Select(k => Math.Max(0, 9 - Math.Abs(2.5 - k)) / 3 + (2.5 * k))],
            x: 2.5,
            (x, y) =>
            {
                Vec source = Scratch("source", n);
                source.Set(i => x * ToReal(i));
                Real[] before = source.Read();
                Vec sums = Scratch("sums", n);
                sums.Set(Each(n, k => Max(0, 9 - Abs(x - k)) / 3 + before[k]));
                Real[] values = sums.Read();
                sums.Clear();
                y.Set(values);
            }
        );

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(9)]
    public void A_long_loop_that_reads_an_earlier_pass_sees_its_result(int lag) =>
        AssertGives([.. Enumerable.Range(0, 41).Select(k => 2.0 * (k / lag))], x: 2, (x, y) =>
            Loop(41 - lag, i => y[i + lag] = y[i] + x)
        );

    [Theory]
    [InlineData(48)]
    [InlineData(203)]
    public void A_long_sum_has_every_term_once(int n) =>
        AssertGives([n * (n + 1)], x: 2, (x, y) => y[0] = Sum(Each(n, k => x * (k + 1))));

    [Theory]
    [MemberData(nameof(Conditions))]
    public void A_branch_runs_only_if_its_condition_holds(bool holds, bool isConstant) =>
        AssertGives(holds ? [5, 6, 7] : [1, 0, 3], x: 2, (x, y) =>
        {
            y[0] = 1;
            using (If(Condition(x, holds, isConstant)))
            {
                y[0] = x + 3;
                y[1] = y[0] + 1;
            }
            y[2] = y[0] + 2;
        });

    [Theory]
    [InlineData(-1, 0, 0)]
    [InlineData(1, 11, 0)]
    [InlineData(3, 11, 1)]
    [InlineData(double.NaN, 0, 0)]
    public void Branches_nest(double input, double outer, double inner) => AssertGives([outer, inner], input, (x, y) =>
        {
            using (If(x > 0))
            {
                y[0] = 1;
                using (If(x > 2))
                    y[1] = 1;
                y[0] += 10;
            }
        });

    [Fact]
    public void A_branch_known_to_be_false_leaves_no_trace() => AssertGives([2, 0, 6], x: 2, (x, y) =>
        {
            var never = new Procedure("never", () => Assert.Fail("A discarded call was recorded."));
            y[0] = x;
            using (If(false))
            {
                y[2] = x * x + y[1];
                never.Call();
                using (If(x > 0))
                    y[0] = 8;
                foreach (Subscript i in Loop(3))
                    y[i] = 9;
            }
            y[2] = x * x + y[1] + y[0];
        });

    [Fact]
    public void A_value_cannot_leave_its_branch()
    {
        var error = Assert.Throws<InvalidOperationException>(() => AssertGives([0], x: 2, (x, y) =>
            {
                Real square;
                using (If(x > 0))
                    square = x * x;
                y[0] = square;
            }));

        Assert.Contains("outside the block", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(1, 1, 2)]
    [InlineData(Unrolled, Unrolled, 14)]
    [InlineData(Rolled, 1, 65)]
    public void For_counts_from_zero_and_unrolls_only_a_short_loop(int count, int recordings, double sum) =>
        AssertLoopGives(() => For(count), recordings, sum);

    [Theory]
    [InlineData(3, 5, 2, 11)]
    [InlineData(5, 3, 0, 0)]
    [InlineData(3, 13, 1, 95)]
    public void For_counts_from_its_start_to_before_its_end(int from, int end, int recordings, double sum) =>
        AssertLoopGives(() => For(from, end), recordings, sum);

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(1, 1, 2)]
    [InlineData(Unrolled, 1, 14)]
    public void Loop_records_its_body_at_most_once(int count, int recordings, double sum) =>
        AssertLoopGives(() => Loop(count), recordings, sum);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_inner_loop_can_end_at_the_outer_counter(bool isRolled) =>
        AssertGives([2, 0, 0, 12, 13, 0, 22, 23, 24], x: 2, (x, y) =>
        {
            Mat lower = y.AsMatrix(3, 3);
            foreach (Subscript i in isRolled ? Loop(3) : For(3))
            {
                foreach (Subscript j in For(0, i + 1))
                    lower[i, j] = 10 * ToReal(i) + ToReal(j) + x;
            }
        });

    [Theory]
    [MemberData(nameof(Conditions))]
    public void A_guard_skips_the_rest_of_its_procedure_and_not_of_the_caller(bool holds, bool isConstant) =>
        AssertGives(holds ? [2, 3, 12] : [1, 0, 11], x: 2, (x, y) =>
        {
            Var argument = Let(x);
            var guarded = new Procedure("guarded", () =>
            {
                y[0] = 1;
                SkipRestUnless(Condition(argument.Value, holds, isConstant));
                y[0] = 2;
                y[1] = 3;
            });
            guarded.Call();
            y[2] = y[0] + 10;
        });

    [Theory]
    [MemberData(nameof(Conditions))]
    public void A_guard_in_a_method_reaches_on_into_its_caller(bool holds, bool isConstant) =>
        AssertGives(holds ? [1, 2] : [1, 0], x: 2, (x, y) =>
        {
            void Check() => SkipRestUnless(Condition(x, holds, isConstant));

            y[0] = 1;
            Check();
            y[1] = 2;
        });

    [Theory]
    [InlineData(true, true, true)]
    [InlineData(true, true, false)]
    [InlineData(true, false, true)]
    [InlineData(true, false, false)]
    [InlineData(false, true, true)]
    [InlineData(false, true, false)]
    [InlineData(false, false, true)]
    [InlineData(false, false, false)]
    public void A_guard_skips_the_rest_of_its_branch(bool holds, bool isConstant, bool isBranchConstant) =>
        AssertGives(holds ? [2, 12] : [1, 11], x: 2, (x, y) =>
        {
            using (If(Condition(x, holds: true, isBranchConstant)))
            {
                y[0] = 1;
                SkipRestUnless(Condition(x, holds, isConstant));
                y[0] = 2;
            }
            y[1] = y[0] + 10;
        });

    [Theory]
    [MemberData(nameof(Conditions))]
    public void A_guard_skips_the_rest_of_a_loop_body(bool holds, bool isConstant)
    {
        foreach (int count in new[] { Unrolled, Rolled })
        {
            AssertGives([count, holds ? count : 0, 1], x: 2, (x, y) =>
            {
                foreach (Subscript _ in For(count))
                {
                    y[0] += 1;
                    SkipRestUnless(Condition(x, holds, isConstant));
                    y[1] += 1;
                }
                y[2] = 1;
            });
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Guards_skip_one_pass_of_a_loop_and_not_the_later_ones(bool isRolled) =>
        AssertGives([1, 2, 3, 2, 3], x: 2, (x, y) =>
        {
            foreach (Subscript i in isRolled ? Loop(5) : For(5))
            {
                y[i] = 1;
                SkipRestUnless(ToReal(i) > 0);
                y[i] = 2;
                SkipRestUnless(ToReal(i).Is(x) | ToReal(i).Is(2 * x));
                y[i] = 3;
            }
        });

    [Fact]
    public void A_guard_directly_in_a_repeat_is_refused()
    {
        static Flag GuardedBody(Real x)
        {
            SkipRestUnless(x > 0);
            return x > 1;
        }

        var error = Assert.Throws<InvalidOperationException>(() =>
            AssertGives([0], x: 2, (x, _) => Repeat(3, () => GuardedBody(x)))
        );

        Assert.Contains("must reach its end", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_state_name_declared_twice_is_refused()
    {
        using var recorder = new Recorder(Target.Managed);
        var clock = new StateOwner("clock");
        clock.Variable("time");
        new StateOwner("filter").Variable("time");

        Action[] duplicates =
        [
            () => clock.Variable("time"),
            () => clock.Cache("time", 1),
            () => clock.Evolving("time", 1, isContinuous: true),
            () => new StateOwner("clock").Vector("time", 2),
        ];
        foreach (Action declare in duplicates)
        {
            var error = Assert.Throws<InvalidOperationException>(declare);
            Assert.Contains("'clock.time' is declared twice", error.Message, StringComparison.Ordinal);
        }
    }

    // For a positive x.
    private static Flag Condition(Real x, bool holds, bool isConstant)
    {
        if (isConstant)
            return holds;
        return holds ? x > 0 : x < 0;
    }

    // Checks Σ (2 + i) over the loop, and how many times C# ran its body.
    private static void AssertLoopGives(Func<IEnumerable<Subscript>> loop, int recordings, double sum)
    {
        int recorded = 0;
        AssertGives([sum, sum + 1], x: 2, (x, y) =>
        {
            y[0] = 0;
            foreach (Subscript i in loop())
            {
                recorded++;
                y[0] += x + ToReal(i);
            }
            y[1] = y[0] + 1;
        });
        Assert.Equal(recordings, recorded);
    }

    private static void AssertGives(double[] expected, double x, Action<Real, Vec> record)
    {
        using var recorder = new Recorder(Target.Managed);
        Var input = PortVar("x");
        Vec output = Port("y", expected.Length);
        var entry = new Procedure("test", () => record(input.Value, output));
        Kernel kernel = recorder.Finish(entry);

        foreach (Executable executable in new[] { ScalarEmitter.Compile(kernel), Interpreter.Prepare(kernel) })
        {
            var machine = new Machine(executable);
            machine[input] = x;
            machine.Run(entry);
            Assert.Equal(expected, machine[output].ToArray());
        }
    }
}
