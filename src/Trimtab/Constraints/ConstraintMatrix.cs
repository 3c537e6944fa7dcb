using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Constraints;

/// <summary>Reads the equalities that a scenario gives as Aθ = d, one constraint for each row.</summary>
internal static class ConstraintMatrix
{
    public static List<Constraint> Read(Scenario scenario, IReadOnlyList<string> parameters)
    {
        IReadOnlyList<IReadOnlyList<double>> a = scenario.Model.A;
        IReadOnlyList<double> d = scenario.Model.D;
        if (a.Count != d.Count)
        {
            throw new TrimtabException(
                $"model.A has {a.Count} rows and model.d has {d.Count} numbers. Give one number for each row.",
                d.Count == 0 ? "model.A" : "model.d"
            );
        }

        string[] names = [.. parameters];
        return [.. a.Select((coefficients, i) => ReadRow(i, coefficients, d[i], names))];
    }

    private static Constraint ReadRow(int index, IReadOnlyList<double> coefficients, double value, string[] names)
    {
        string key = $"model.A[{index}]";
        if (coefficients.Count != names.Length)
        {
            throw new TrimtabException(
                $"Row {index + 1} of model.A has {coefficients.Count} numbers. "
                    + $"Give one for each parameter ({Spelling.List(names)}).",
                key
            );
        }

        // [Aᵢ, −dᵢ]·[θ; 1] = 0
        double[] row =
        [
            .. coefficients.Select(entry => Guard.Finite(entry, key)),
            -Guard.Finite(value, $"model.d[{index}]"),
        ];
        string text = $"{LinearText.Sum(row, names)} = {Spelling.Number(value)}";
        return new Constraint(text, key, Equalities: [row], Inequalities: []);
    }
}
