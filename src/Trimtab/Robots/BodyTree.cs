using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>Merges a URDF's links into the bodies that move.</summary>
internal static class BodyTree
{
    /// <summary>Each joint has at least ten parameters, and the data that a law stores grow as their square.</summary>
    public const int MostJoints = 32;

    /// <summary>The bodies, each after its parent.</summary>
    public static List<Body> Build(UrdfFile file, IReadOnlyList<string> locked)
    {
        Guard.KnownNames(locked, file.Joints.Keys, "robot.locked", "joints");
        List<UrdfJoint> moving =
        [
            .. file.Joints.Values.Where(joint => joint.Type != "fixed" && !locked.Contains(joint.Name)),
        ];
        moving.ForEach(RefuseUnsupported);
        if (moving.Count == 0)
            throw file.Robot.Error("no joint moves. A robot needs a revolute or prismatic one that is not locked");
        if (moving.Count > MostJoints)
        {
            throw moving[MostJoints]
                .Element.Error(
                    $"the robot has {moving.Count} joints that move, and the limit is {MostJoints}. "
                        + "List those that stay still in robot.locked"
                );
        }

        // For each link, the body that it belongs to and its pose there.
        var places = new Dictionary<string, (Body? Body, Matrix<double> Pose)>
        {
            [file.Root.Name] = (null, Poses.Identity),
        };
        List<Body> bodies = [];
        foreach (UrdfJoint joint in file.JointsFromRoot)
        {
            Body? body = places[joint.Parent].Body;
            Matrix<double> pose = Poses.Compose(places[joint.Parent].Pose, joint.Origin);
            if (moving.IndexOf(joint) is >= 0 and int index)
            {
                body = new Body(index + 1, joint, body, pose);
                bodies.Add(body);
                pose = Poses.Identity;
            }

            places[joint.Child] = (body, pose);
            body?.Links.Add((file.Links[joint.Child], pose));
        }

        return bodies;
    }

    private static void RefuseUnsupported(UrdfJoint joint)
    {
        string subject = $"the joint {Spelling.Quote(joint.Name)}";
        if (joint.Type is "floating" or "planar")
        {
            throw joint.Element.Error(
                $"{subject} is {joint.Type}, and each joint that moves must have one axis. "
                    + "List it in robot.locked to hold it still, or write it as prismatic and revolute joints in a row"
            );
        }

        if (joint.Element.Child("mimic") is { } mimic)
        {
            throw mimic.Error(
                $"{subject} is a mimic of {Spelling.Quote(mimic.Text("joint"))}, and each joint that moves must have "
                    + "its own motor. List both in robot.locked to hold them still, or remove <mimic>"
            );
        }
    }
}
