using MathNet.Numerics.LinearAlgebra;
using static Trimtab.Tests.Support.Cases;

namespace Trimtab.Tests.Support;

/// <summary>
/// The parameters, constraints and gain of a <see cref="RandomPlant"/>, in a seeded plant for another kind of
/// controller.
/// </summary>
internal sealed class RandomLoop
{
    public static readonly string[] Controllers = ["model-reference", "l1", "backstepping", "input-gain"];

    private static readonly string[] States = ["x", "y", "z"];

    private readonly string[] settings;

    public RandomLoop(string controller, string law, string kind)
    {
        Parameters = RandomPlant.For(controller + law, kind);
        var random = new Random(controller.Length + (7 * law.Length) + (31 * kind.Length));
        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => (2 * random.NextDouble()) - 1);
        Matrix<double> root = Draw(3, 3);
        Matrix<double> spin = Draw(3, 3);
        Wanted = spin - spin.Transpose() - root.TransposeAndMultiply(root) - Matrix<double>.Build.DenseIdentity(3);
        string[] own = controller switch
        {
            "backstepping" => Backstepping,
            "input-gain" => InputGain,
            _ => Matched(controller, Draw(3, 2) + Matrix<double>.Build.DenseIdentity(3, 2), Draw(2, 3)),
        };
        settings = [.. RandomPlant.Laws[law], .. own];
    }

    public RandomPlant Parameters { get; }

    /// <summary>A_m, which is stable.</summary>
    public Matrix<double> Wanted { get; }

    private static string[] Backstepping =>
        [
            "model.equations=[\"x' = y + a*sin(x) + b*cos(2*t) + c*tanh(x)\", \"y' = u + d*y + e*sin(y) + f\"]",
            "model.inputs=[\"u\"]",
            "define={ e1 = \"x - sin(t)\", alpha = \"cos(t) - 2*e1 - a*sin(x) - b*cos(2*t) - c*tanh(x)\", e2 = \"y - alpha\" }",
            "controller={ equations = [\"u = alpha' - e1 - 2*e2 - d*y - e*sin(y) - f\"], lyapunov = \"(e1^2 + e2^2)/2\" }",
            "reference={ x = \"sin(t)\" }",
            "plant.start={ x = 0.5, y = -0.5 }",
        ];

    // The tracking controller, with x' = y, a spare input and a signal from outside.
    private static string[] InputGain =>
        [
            "model.equations=[\"x' = y\", \"y' = a*sin(x) + b*w + c*tanh(y) + d*y + e*cos(2*t) + f*u + 8*v\"]",
            "controller={ gain = 3, lambda = 2 }",
            "reference={ x = \"sin(t) + 0.5*cos(3*t)\" }",
            "plant.signals={ w = \"cos(1.3*t)\" }",
        ];

    /// <summary>Each controller with each law, and the kinds of constraint in turn.</summary>
    public static TheoryData<string, string, string> EveryControllerAndLaw()
    {
        var data = new TheoryData<string, string, string>();
        foreach ((int i, string controller) in Controllers.Index())
        {
            foreach ((int k, string law) in RandomPlant.Laws.Keys.Index())
                data.Add(controller, law, RandomPlant.Kinds[1 + ((i + k) % 5)]);
        }

        return data;
    }

    public Scenario Scenario(params string[] set) => Parameters.Scenario([.. settings, .. set]);

    private static string Sum(IEnumerable<double> factors, string[] terms) =>
        string.Join(" + ", factors.Select((factor, j) => $"({Text(factor)})*{terms[j]}"));

    // ẋ = (A_m + B·K)·x + B·(u + Θ·φ)
    private string[] Matched(string controller, Matrix<double> b, Matrix<double> k)
    {
        Matrix<double> a = Wanted + (b * k);
        string[] channels = ["(u + a*x + b*sin(y) + c*cos(2*t))", "(v + d*z + e*tanh(x*y) + f)"];
        string List(Func<int, string> rightSide) =>
            $"[{string.Join(", ", States.Select((state, i) => $"\"{state}' = {rightSide(i)}\""))}]";
        string follow = List(i => $"{Sum(Wanted.Row(i), States)} + {Sum(b.Row(i), ["r", "2*cos(1.7*t)"])}");
        string bandwidth = controller == "l1" ? ", bandwidth = 20" : "";
        return
        [
            $"model.equations={List(i => $"{Sum(a.Row(i), States)} + {Sum(b.Row(i), channels)}")}",
            $"controller={{ kind = \"{controller}\", follow = {follow}, error_weights = [8, 4, 6]{bandwidth} }}",
            "reference={}",
            "plant.signals={ r = \"3*sin(t) + 2*step(t - 2)\" }",
            "plant.start={ x = 1, y = -0.5 }",
        ];
    }
}
