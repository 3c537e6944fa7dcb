using Trimtab.Robots;

namespace Trimtab.Cli.Output;

/// <summary>
/// A robot's parameters with a row for each body, and a column for each of its ten and its joint's terms.
/// </summary>
internal static class BodyTable
{
    private const int Digits = 3;

    // In the parameter's own size, a smaller value is shown as 0, which keeps the columns narrow.
    private const double Negligible = 1e-4;

    /// <param name="robot">The robot.</param>
    /// <param name="heading">What the values are.</param>
    /// <param name="values">In the order of the parameters.</param>
    /// <param name="hidesNegligible">False for values that are not in the parameters' units.</param>
    public static Table Of(Robot robot, string heading, IReadOnlyList<double> values, bool hidesNegligible = true)
    {
        var table = new Table([heading, .. RigidInertia.Names, .. robot.Terms.Select(Robot.PrefixOf)]);
        string Cell(RobotParameter parameter, int j) =>
            Table.Number(hidesNegligible && Math.Abs(values[j]) < Negligible * parameter.Size ? 0 : values[j], Digits);

        foreach ((int index, string[] cells) in robot.Parameters.Select(Cell).Chunk(table.Header.Count - 1).Index())
            table.Add([$"body {robot.Bodies[index].Number}", .. cells]);
        return table;
    }
}
