using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// What a written controller gives the update law: <c>controller.adapt</c>, or what follows from its V.
/// </summary>
/// <param name="Written">The expressions as they were parsed.</param>
/// <param name="Force">Each parameter's drive.</param>
internal sealed record WrittenDrive(Expr[] Written, Expr[] Force)
{
    private const string LyapunovKey = "controller.lyapunov";
    private const string AdaptKey = "controller.adapt";

    /// <summary>The errors' part of V, or null if it was not given.</summary>
    public Expr? Lyapunov { get; private init; }

    /// <summary>∂V/∂x, if V was given.</summary>
    public Expr[]? Gradient { get; private init; }

    /// <summary>Rows [Y | y] of the model, if V was given.</summary>
    public Expr[][]? Regressor { get; private init; }

    public static WrittenDrive Read(
        Scenario scenario,
        AffineModel affine,
        StateSpace? plant,
        ControllerEquations equations
    )
    {
        ControllerSettings settings = scenario.Controller!;
        Model model = affine.Model;
        var scope = new Scope(scenario, model.Scope.Settings) { EstimatesMove = true };
        if (settings.Lyapunov is null)
            return FromAdapt(settings, model, equations, scope);
        if (settings.Adapt.Count > 0)
            throw new TrimtabException(
                $"{LyapunovKey} and {AdaptKey} each give the update law. Keep one of them.",
                AdaptKey
            );
        if (plant is null)
        {
            throw new TrimtabException(
                $"An update law follows from {LyapunovKey} only along a model, and there is none. "
                    + $"Add model.equations, or give each parameter's drive in {AdaptKey}.",
                LyapunovKey
            );
        }

        Expr written = Parser.Parse(settings.Lyapunov, LyapunovKey, scope);
        Expr v = equations.Along(written);
        RefuseEstimateRates(v, LyapunovKey, scope, equations);
        Expr[] gradient = Array.ConvertAll(plant.Vector, v.Partial);
        CheckArguments(v, gradient, model, plant, equations);

        // drive = Yᵀ·∂V/∂x
        Expr[][] regressor = ControlledSystem.Regressor(
            affine,
            plant,
            $"Give each parameter's drive in {AdaptKey} in place of {LyapunovKey}."
        );
        Expr[] force = SymbolicMatrix.Times(SymbolicMatrix.Transpose(regressor), gradient)[..^1];
        return new WrittenDrive([written], force)
        {
            Lyapunov = v,
            Gradient = gradient,
            Regressor = regressor,
        };
    }

    /// <summary>The estimates' rates and higher derivatives in some expressions.</summary>
    public static Symbol[] EstimateRatesIn(params IEnumerable<Expr> expressions) =>
        [.. Expr.Symbols(expressions).Where(symbol => symbol is { Kind: SymbolKind.Parameter, Order: > 0 })];

    private static WrittenDrive FromAdapt(
        ControllerSettings settings,
        Model model,
        ControllerEquations equations,
        Scope scope
    )
    {
        if (settings.Adapt.Count == 0)
            return new WrittenDrive([], [.. model.Parameters.Select(_ => Expr.Zero)]);
        IReadOnlyList<UnknownFunction> functions = model.Unknowns.Functions;
        string[] known = [.. model.Parameters, .. functions.Select(function => function.Name)];
        Guard.KnownNames(settings.Adapt.Keys, known, AdaptKey, "parameters");

        var written = new OrderedDictionary<string, Expr>();
        foreach ((string name, Formula formula) in settings.Adapt)
        {
            written[name] = Parser.Parse(formula, $"{AdaptKey}.{name}", scope);
            RefuseEstimateRates(equations.Along(written[name]), $"{AdaptKey}.{name}", scope, equations);
        }

        Dictionary<string, Expr> drives = new(written);
        foreach (UnknownFunction function in functions.Where(function => written.ContainsKey(function.Name)))
        {
            foreach (
                (Symbol weight, Expr drive) in function.Weights.Zip(WeightDrives(function, written[function.Name]))
            )
                drives.TryAdd(weight.Name, drive);
        }
        if (model.Parameters.Except(drives.Keys).ToArray() is [_, ..] missing)
        {
            throw new TrimtabException(
                $"{AdaptKey} has no drive for {Spelling.List(model.Unknowns.Describe(missing))}. "
                    + "Give one for each parameter, or 0.",
                AdaptKey
            );
        }

        return new WrittenDrive(
            [.. written.Values],
            [.. model.Parameters.Select(name => equations.Along(drives[name]))]
        );
    }

    // e·f(x) gives the weight w the drive ∂(e·f)/∂w: e times its basis function.
    private static Expr[] WeightDrives(UnknownFunction function, Expr written)
    {
        if (written.IsZero || Expr.Symbols(written).Intersect(function.Weights).Any())
            return written.Gradient(function.Weights);
        throw new TrimtabException(
            $"{AdaptKey}.{function.Name} must call the function, as in \"e*{function.Name}(x)\", "
                + "which gives each weight e times its own term.",
            $"{AdaptKey}.{function.Name}"
        );
    }

    // The estimate's rate comes from the drive, so the drive cannot come from the rate.
    private static void RefuseEstimateRates(Expr source, string key, Scope scope, ControllerEquations equations)
    {
        if (EstimateRatesIn(source) is not [Symbol rate, ..])
            return;

        // A definition is listed before those that it uses.
        IEnumerable<string> carriers = scope.UsedDefinitions.Where(name =>
            EstimateRatesIn(equations.Along(scope.ValueOf(name))).Length > 0
        );
        string loop = string.Join(" → ", [key, .. carriers, $"{rate.Name}'", key]);
        throw new TrimtabException(
            $"There is an algebraic loop, {loop}: the update law needs the rate of an estimate, "
                + "which the update law gives. "
                + "In backstepping with three or more states, write the intermediate tuning functions out: "
                + "each virtual control but the last takes its tuning function in place of the estimate's rate.",
            key
        );
    }

    private static void CheckArguments(
        Expr v,
        Expr[] gradient,
        Model model,
        StateSpace plant,
        ControllerEquations equations
    )
    {
        if (Array.TrueForAll(gradient, slope => slope.IsZero))
        {
            throw new TrimtabException(
                $"{LyapunovKey} holds none of the model's states "
                    + $"({Spelling.List(plant.Vector.Select(state => state.ToString()))}), "
                    + "so no update law follows from it. Write the errors' part of V, such as \"e^2/2\".",
                LyapunovKey
            );
        }

        if (Expr.Symbols(v).Intersect(model.InputSymbols).Except(equations.States).FirstOrDefault() is { } input)
        {
            throw new TrimtabException(
                $"{LyapunovKey} depends on the input '{input}', "
                    + "perhaps through the derivative of a state. Write it in the states alone.",
                LyapunovKey
            );
        }
    }
}
