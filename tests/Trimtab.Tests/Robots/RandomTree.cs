using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>Branching robots with every kind of joint, slanted axes and turned frames, listed in no order.</summary>
internal static class RandomTree
{
    private static readonly string[] Types = ["revolute", "continuous", "prismatic", "fixed"];

    public static string Urdf(int seed, int mostJoints = 11)
    {
        var random = new Random(seed);
        string Number(double low, double high) => Cases.Text(low + ((high - low) * random.NextDouble()));
        string Vector(double size) => $"{Number(-size, size)} {Number(-size, size)} {Number(-size, size)}";
        string Origin() => $"<origin xyz='{Vector(0.3)}' rpy='{Vector(3)}'/>";

        // Principal moments within a factor of two keep the triangle inequality.
        string Link(int i) =>
            $"<link name='l{i}'><inertial>{Origin()}<mass value='{Number(0.5, 5)}'/>"
            + $"<inertia ixx='{Number(0.05, 0.1)}' iyy='{Number(0.05, 0.1)}' izz='{Number(0.05, 0.1)}' ixy='0' "
            + "ixz='0' iyz='0'/></inertial></link>";
        string Joint(int i) =>
            $"<joint name='j{i}' type='{Types[i <= Types.Length ? i - 1 : random.Next(Types.Length)]}'>"
            + $"<parent link='l{random.Next(Math.Max(0, i - 3), i)}'/><child link='l{i}'/>{Origin()}<axis "
            + $"xyz='{Vector(1)}'/>"
            + $"<limit lower='-9' upper='9' effort='0' velocity='9'/><dynamics damping='{Number(0, 2)}'/></joint>";

        int joints = random.Next(5, mostJoints + 1);
        string[] parts =
        [
            .. Enumerable.Range(0, joints + 1).Select(Link),
            .. Enumerable.Range(1, joints).Select(Joint),
        ];
        random.Shuffle(parts);
        return $"<robot name='tree'>\n{string.Join('\n', parts)}\n</robot>";
    }
}
