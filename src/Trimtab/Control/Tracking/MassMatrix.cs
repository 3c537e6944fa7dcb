using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>A plant's M, ready to be evaluated at set-up. It is safe for several threads.</summary>
internal sealed class MassMatrix
{
    private readonly PlantForm form;
    private readonly List<Symbol> measured;
    private readonly List<Symbol> symbols;
    private readonly ExpressionTape tape;

    public MassMatrix(PlantForm form)
    {
        this.form = form;
        measured = [.. form.Measured];
        Expr[] entries = [.. form.Mass.SelectMany(row => row)];
        symbols = Expr.Symbols(entries);
        tape = new ExpressionTape(entries, symbols.IndexOf);
    }

    /// <summary>M at t = 0, for a state and some parameters.</summary>
    public double[][] At(double[] state, double[] parameters, Func<Symbol, double> valueOfSetting)
    {
        double ValueOf(Symbol symbol) =>
            symbol.Kind switch
            {
                SymbolKind.Time => 0,
                SymbolKind.Setting => valueOfSetting(symbol),
                SymbolKind.Parameter => parameters[form.Model.IndexOf(symbol)],
                _ => state[measured.IndexOf(symbol)],
            };

        return [.. tape.Evaluate([.. symbols.Select(ValueOf)]).Chunk(form.StateCount)];
    }
}
