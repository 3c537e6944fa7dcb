using Trimtab.Messages;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A robot's equations τ = M(q)·q̈ + C(q, q̇)·q̇ + g(q) + terms, in each form that some job needs. All come from
/// <see cref="NewtonEuler"/>, and none is ever expanded.
/// </summary>
internal sealed class RobotDynamics
{
    private readonly NewtonEuler recursion;
    private readonly Lazy<RobotRegressor> regressor;

    public RobotDynamics(Scenario scenario, Scope scope)
    {
        RefuseEquations(scenario.Model);
        Unknowns = new ParameterList(scenario);
        Robot = Unknowns.Robot!;
        Parameters = [.. Unknowns.Names.Select(Symbol.Parameter)];
        recursion = new NewtonEuler(Robot);
        Terms = new JointTerms(Robot, scenario.Robot!, scope, Parameters);
        Expr[] rates = [.. Derivatives(1)];
        Expr[] rigid = recursion.Torques(new JointMotion(rates, rates, [.. Derivatives(2)]), Robot.Gravity);
        Equations = [.. Robot.Bodies.Select(body => EquationOf(body, rigid[body.Index]))];
        regressor = new(() => new RobotRegressor(this));
    }

    public Robot Robot { get; }

    public ParameterList Unknowns { get; }

    public Symbol[] Parameters { get; }

    public JointTerms Terms { get; }

    public Equation[] Equations { get; }

    public RobotRegressor Regressor => regressor.Value;

    public string[] Inputs => [.. Robot.Bodies.Select(body => body.Torque)];

    /// <summary>The joints' signals in the order of a sample, whether or not the torques depend on each.</summary>
    public IEnumerable<Symbol> Signals =>
        [.. Derivatives(0), .. Derivatives(1), .. Derivatives(2), .. Inputs.Select(input => Symbol.Signal(input))];

    /// <summary>The text that fixes the meaning of the rigid bodies' part: gravity, and where each joint is.</summary>
    public IEnumerable<string> Identity => [$"gravity {Numbers(Robot.Gravity)}", .. Robot.Bodies.Select(Geometry)];

    public Symbol[] Derivatives(int order) => [.. Robot.Bodies.Select(body => Symbol.Signal(body.Position, order))];

    /// <summary>M·q̈ + h = τ.</summary>
    /// <exception cref="TrimtabException">The extra terms do not leave M symmetric.</exception>
    public PlantForm Form(AffineModel affine, GenericPoints points)
    {
        int n = Robot.Bodies.Count;
        Expr[] zeros = [.. Enumerable.Repeat(Expr.Zero, n)];
        Expr[] rates = [.. Derivatives(1)];
        Affine[] terms = [.. Robot.Bodies.Select(SplitByAccelerations)];
        RefuseAsymmetry(terms, points);

        // Column j of M is the torque that gives joint j a unit acceleration from rest, without gravity.
        Expr[][] identity = SymbolicMatrix.Identity(n);
        Expr[][] columns = Array.ConvertAll(identity, unit => recursion.Torques(new(zeros, zeros, unit), [0, 0, 0]));
        Expr[] bias = recursion.Torques(new JointMotion(rates, rates, zeros), Robot.Gravity);
        return new PlantForm(
            affine,
            Order: 2,
            Mass: SymbolicMatrix.Build(n, (i, j) => columns[Math.Max(i, j)][Math.Min(i, j)] + terms[i].Coefficient(j)),
            Bias: [.. bias.Select((rigid, i) => rigid + terms[i].Known)],
            InputMatrix: identity,
            InputInverse: identity,
            EquationOfRow: [.. Enumerable.Range(0, n)]
        );
    }

    /// <summary>Slotine and Li's feedforward M·q̈_r + C·q̇_r + g + terms, where q̇_r = q̇ − s.</summary>
    public Expr[] Feedforward(Symbol[] sliding, Symbol[] wantedAccelerations)
    {
        Expr[] rates = [.. Derivatives(1)];
        var motion = new JointMotion(rates, [.. rates.Zip(sliding, (rate, s) => rate - s)], [.. wantedAccelerations]);
        Dictionary<Symbol, Expr> wanted = Derivatives(2).Zip(motion.Accelerations).ToDictionary();
        Expr[] rigid = recursion.Torques(motion, Robot.Gravity);
        return [.. rigid.Zip(Terms.Values, (body, terms) => body + terms.Substitute(wanted.GetValueOrDefault))];
    }

    private static void RefuseEquations(ModelSettings model)
    {
        if (model.Equations.Count + model.Inputs.Count == 0)
            return;

        string key = model.Equations.Count > 0 ? "model.equations" : "model.inputs";
        throw new TrimtabException(
            $"[robot] takes the place of {key}. Remove that key, and put any further term in robot.extra.",
            key
        );
    }

    // Twelve digits, which the last bit of a sine on another processor seldom reaches.
    private static string Numbers(IEnumerable<double> values) =>
        string.Join(',', values.Select(value => FormattableString.Invariant($"{Math.Round(value, 12) + 0}")));

    private static string Geometry(Body body) =>
        $"{body.Position}:{(body.Joint.IsPrismatic ? "slides" : "turns")};on={body.Parent?.Number ?? 0};"
        + $"axis={Numbers(body.Joint.Axis)};pose={Numbers(body.Origin.ToRowMajorArray()[..12])}";

    private Equation EquationOf(Body body, Expr rigid) =>
        new(
            $"{body.Torque} = rigid bodies{Terms.Texts[body.Index]}",
            JointTerms.KeyOf(body),
            Symbol.Signal(body.Torque),
            rigid + Terms.Values[body.Index]
        );

    // A coefficient that changed with the joints would need Coriolis terms of its own.
    private Affine SplitByAccelerations(Body body)
    {
        Affine? split = Affine.TryFactor(Terms.Values[body.Index], Derivatives(2), out _);
        bool Varies(int joint) =>
            Expr.Symbols(split.Coefficient(joint))
                .Exists(symbol => symbol.Kind is SymbolKind.Signal or SymbolKind.Time);

        if (split is not null && !Robot.Bodies.Any(other => Varies(other.Index)))
            return split;
        throw new TrimtabException(
            "In a controller, each acceleration in an extra term must have a constant factor, as in Iw*q6''. "
                + "Put any mass that moves in the URDF.",
            JointTerms.KeyOf(body)
        );
    }

    private void RefuseAsymmetry(Affine[] terms, GenericPoints points)
    {
        foreach (Body body in Robot.Bodies)
        {
            foreach (Body other in Robot.Bodies)
            {
                Expr factor = terms[body.Index].Coefficient(other.Index);
                Expr mirrored = terms[other.Index].Coefficient(body.Index);
                if (factor.IsZero || points.Evaluate(factor - mirrored, point: 0) == 0)
                    continue;

                throw new TrimtabException(
                    $"{body.Torque} has {other.Position}'' with the factor {Spelling.Quote(factor.ToString())}, "
                        + "so the mass matrix is not symmetric, and the controller's proof needs that. "
                        + $"Give {other.Torque} the term {body.Position}'' with the same factor.",
                    JointTerms.KeyOf(body)
                );
            }
        }
    }
}
