using Trimtab.Keys;

namespace Trimtab.Models;

/// <summary>The keys of <c>[robot]</c>.</summary>
internal static class RobotKeys
{
    public static Section<RobotSettings> Section { get; } =
        new(
            "robot",
            scenario => scenario.Robot ?? new(),
            (scenario, robot) => scenario with { Robot = robot },
            [
                // Whoever reads the scenario's file then reads this one.
                new("urdf", (robot, value) => robot with { Path = value.Text() }),
                new("locked", (robot, value) => robot with { Locked = value.Texts() }),
                new("terms", (robot, value) =>
                    robot with
                    {
                        Terms = Array.ConvertAll(value.OneOrMore(), item => item.Choice<JointTerm>()),
                    }
                ),
                new("extra", (robot, table) => robot with { Extra = table.ByName(entry => entry.Formula()) }),
                new("known", (robot, value) =>
                    robot with
                    {
                        Known = Array.ConvertAll(value.OneOrMore(), item => item.Int()),
                    }
                ),
                new("physical", (robot, value) => robot with { Physical = value.Flag() }),
                new("gravity", (robot, value) => robot with { Gravity = value.Numbers() }),
            ]
        )
        {
            CanBeSwept = false,
        };
}
