using Trimtab.Messages;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// What each joint's torque has besides the rigid bodies' part: <c>robot.terms</c> and <c>robot.extra</c>.
/// </summary>
internal sealed class JointTerms
{
    public JointTerms(Robot robot, RobotSettings settings, Scope scope, IReadOnlyList<Symbol> parameters)
    {
        string[] inputs = [.. robot.Bodies.Select(body => body.Torque)];
        Guard.KnownNames(settings.Extra.Keys, inputs, "robot.extra", "joints' torques");
        Values = new Expr[inputs.Length];
        Texts = new string[inputs.Length];
        foreach (Body body in robot.Bodies)
        {
            List<Expr> terms = [.. robot.Terms.Select(term => Standard(term, body))];
            List<string> texts = terms.ConvertAll(term => term.ToString());
            if (settings.Extra.TryGetValue(body.Torque, out Formula? formula))
            {
                terms.Add(Parser.Parse(formula, KeyOf(body), scope));
                texts.Add(formula.Text);
                Check(terms[^1], KeyOf(body), robot, parameters);
            }

            Values[body.Index] = Expr.Sum(terms);
            Texts[body.Index] = string.Concat(texts.Select(text => $" + {text}"));
        }
    }

    /// <summary>By joint.</summary>
    public Expr[] Values { get; }

    /// <summary>The same as written, each term after a plus sign.</summary>
    public string[] Texts { get; }

    public static string KeyOf(Body body) => $"robot.extra.{body.Torque}";

    private static Expr Standard(JointTerm term, Body body)
    {
        Expr parameter = Symbol.Parameter($"{Robot.PrefixOf(term)}{body.Number}");
        return term switch
        {
            JointTerm.Rotor => parameter * Symbol.Signal(body.Position, 2),
            JointTerm.Viscous => parameter * Symbol.Signal(body.Position, 1),
            JointTerm.Coulomb => parameter * Expr.Apply(Op.Sign, Symbol.Signal(body.Position, 1)),
            _ => parameter,
        };
    }

    private static void Check(Expr extra, string key, Robot robot, IReadOnlyList<Symbol> parameters)
    {
        if (Affine.TryFactor(extra, parameters, out Expr? term) is null)
        {
            throw new TrimtabException(
                $"The term {Spelling.Quote(term!.ToString())} is not affine in the parameters, and a robot's torque "
                    + "must be. Lump them into one, move a known one to [define], or use a table from [functions].",
                key
            );
        }

        foreach (Symbol signal in Expr.Symbols(extra).Where(symbol => symbol.Kind == SymbolKind.Signal))
        {
            bool isPosition = robot.Bodies.Any(body => body.Position == signal.Name);
            if (robot.Bodies.Any(body => body.Torque == signal.Name) || signal.Order > (isPosition ? 2 : 0))
            {
                throw new TrimtabException(
                    $"{key} uses {signal}. It may use the joints' positions, rates and accelerations, "
                        + "and other signals without a prime. For a gear ratio, scale the torque in [log.signals].",
                    key
                );
            }
        }
    }
}
