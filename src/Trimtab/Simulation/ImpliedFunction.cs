using Trimtab.Loops;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Simulation;

/// <summary>
/// The value F that a call must have for the model's equations to hold along the plant. Each equation gives
/// F = A + Σ Bⱼ·pⱼ, where p are its parameters that have no true value. A and B hold the function's
/// <see cref="FunctionTape.Arguments"/>, and may hold the plant's other signals.
/// </summary>
/// <param name="Equations">The equations that call the function.</param>
/// <param name="Free">p.</param>
/// <param name="Terms">For each equation: each Bⱼ, then A.</param>
/// <param name="Factors">For each equation, what was divided by. F means little where that nearly vanishes.</param>
internal sealed record ImpliedFunction(Equation[] Equations, Symbol[] Free, Expr[][] Terms, Expr[] Factors)
{
    // s, where the weights are s times those of UnitWeight.
    private static readonly Symbol Multiple = Symbol.Parameter("multiple of unit weights");

    /// <summary>Null if the equations cannot be solved for F, or its arguments for signals.</summary>
    public static ImpliedFunction? Solve(SimulationPlan plan, FunctionCall call)
    {
        Model model = plan.Control.Loop.Model.AsWritten;
        UnknownFunction function = call.Function;
        Equation[] equations = [.. model.Equations.Where(one => one.Symbols.Intersect(function.Weights).Any())];
        Symbol[] free =
        [
            .. equations
                .SelectMany(equation => equation.Symbols)
                .Except(function.Weights)
                .Where(symbol =>
                    symbol.Kind == SymbolKind.Parameter && plan.Plant.Truth[model.IndexOf(symbol)] is null
                ),
        ];
        bool holdsOtherFunction = free.Any(parameter => !model.Unknowns.Plain.Contains(parameter.Name));
        if (equations.Length == 0 || holdsOtherFunction)
            return null;

        Expr[] arguments = [.. call.Arguments.Select(argument => AlongPlant(plan, argument))];
        if (Model.HasParameter(arguments) || Inverse(arguments, FunctionTape.Arguments(function)) is not { } inverse)
            return null;
        Expr Prepared(Expr expression) =>
            inverse(AlongPlant(plan, expression.Substitute(symbol => MultipleOfUnit(function, symbol))));

        // The call is s·unit, and the residual is factor·s + rest. So F = −rest·unit/factor.
        Expr unit = Prepared(function.Call(call.Arguments)).Partial(Multiple);
        var terms = new Expr[equations.Length][];
        var factors = new Expr[equations.Length];
        foreach ((int e, Equation equation) in equations.Index())
        {
            if (Affine.TryFactor(Prepared(equation.Residual), [.. free, Multiple], out _) is not { } split)
                return null;
            factors[e] = split.Coefficient(free.Length);
            Expr[] rest = [.. free.Select((_, j) => split.Coefficient(j)), split.Known];
            terms[e] = Array.ConvertAll(rest, term => -term * unit / factors[e]);
        }
        return new ImpliedFunction(equations, free, terms, factors);
    }

    private static Expr? MultipleOfUnit(UnknownFunction function, Symbol symbol)
    {
        int k = Array.IndexOf(function.Weights, symbol);
        return k < 0 ? null : UnitWeight(function, k) * (Expr)Multiple;
    }

    // Weights with which the function vanishes nowhere, and of which it is homogeneous: a constant, where it has one.
    private static double UnitWeight(UnknownFunction function, int k) =>
        function switch
        {
            FourierSeries => k == 0 ? 1 : 0,
            Network => k == function.Weights.Length - 1 ? 1 : 0,
            _ => 1,
        };

    // An expression of the model in the plant's state, the commands, the time and the parameters that have no truth.
    private static Expr AlongPlant(SimulationPlan plan, Expr expression)
    {
        PlantModel plant = plan.Plant;
        Expr WithNumbers(Expr value) =>
            value.Substitute(symbol =>
                plant.Tables.Numbers.IndexOf(symbol) is >= 0 and int i ? plan.PlantNumbers[i] : (Expr?)null
            );
        Expr? ValueOf(Symbol symbol)
        {
            if (symbol.Kind == SymbolKind.Parameter && symbol != Multiple)
                return plant.Truth[plan.Control.Loop.Model.IndexOf(symbol)] is { } truth ? WithNumbers(truth) : null;
            if (plant.Shown.IndexOf(symbol) is >= 0 and int shown)
                return WithNumbers(plant.ShownValues[shown]);
            if (symbol.Kind != SymbolKind.Signal || symbol.Order == 0)
                return null;
            Symbol integral = symbol.Derivative(-1);
            if (plant.State.IndexOf(integral) is >= 0 and int state)
                return WithNumbers(plant.Rates[state]);
            return ValueOf(integral)?.TimeDerivative().Substitute(ValueOf);
        }
        return expression.Substitute(ValueOf);
    }

    // A change of variables that makes each argument a symbol. It needs a signal in which each is linear.
    private static Func<Expr, Expr>? Inverse(Expr[] arguments, Symbol[] names)
    {
        List<(Symbol Signal, Expr Value)> steps = [];
        Expr Changed(Expr expression) =>
            steps.Aggregate(expression, (sofar, step) =>
                sofar.Substitute(symbol => symbol == step.Signal ? step.Value : null)
            );

        foreach ((Expr written, Symbol name) in arguments.Zip(names))
        {
            Expr argument = Changed(written);
            Affine? Split(Symbol signal) => Affine.TryFactor(argument, [signal], out _);
            Symbol? linear = Expr.Symbols(argument)
                .Except(names)
                .FirstOrDefault(signal => Split(signal)?.Coefficient(0) is { IsConstant: true, IsZero: false });
            if (linear is null)
                return null;
            Affine split = Split(linear)!;
            steps.Add((linear, (name - split.Known) / split.Coefficient(0)));
        }
        return Changed;
    }
}
