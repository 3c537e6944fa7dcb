using System.Diagnostics;
using System.Xml.Linq;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>MuJoCo as a robot's plant, and as its inverse dynamics.</summary>
internal static class Mujoco
{
    /// <summary>A program of tests/mujoco, running on a URDF at 1 kHz.</summary>
    public static Process Start(Toolbox tools, string program, string urdf, params string[] arguments)
    {
        tools.RequireBuildable("gcc", "mujoco/mujoco.h", "-lmujoco");
        string name = $"{program}-{Guid.NewGuid():N}";
        tools.Execute("gcc", "-O2", Repository.PathOf($"tests/mujoco/{program}.c"), "-lmujoco", "-o", name);

        // MuJoCo would open the meshes, and loses digits when it merges fixed links.
        var robot = XElement.Parse(urdf);
        robot.Descendants().Where(element => element.Name.LocalName is "visual" or "collision").Remove();
        robot.Add(XElement.Parse("<mujoco><compiler fusestatic='false'/><option timestep='0.001'/></mujoco>"));
        return tools.Start(tools.PathOf(name), [tools.Write($"{name}.urdf", robot.ToString()), .. arguments]);
    }

    /// <summary>Torques from q, q̇ and q̈ in one array, with the joints in the order of the file.</summary>
    public static Func<double[], double[]> InverseDynamics(Toolbox tools, string urdf)
    {
        string[] joints =
        [
            .. XElement
                .Parse(urdf)
                .Elements("joint")
                .Where(joint => joint.Attribute("type").Value != "fixed")
                .Select(joint => joint.Attribute("name").Value),
        ];
        Process process = Start(tools, "inverse", urdf, joints);
        return motion =>
        {
            Toolbox.Send(process, motion);
            return Toolbox.Receive(process, joints.Length);
        };
    }
}
