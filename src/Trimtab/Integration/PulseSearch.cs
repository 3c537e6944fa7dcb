using Trimtab.Symbolic;

namespace Trimtab.Integration;

/// <summary>
/// Finds jumps that come so close together that a pulse between them could fall between the stages of an adaptive step.
/// It runs a little ahead of the integrator, and gives it a stop just before and just after each such jump.
/// </summary>
internal sealed class PulseSearch
{
    // A jump is placed to this share of its time, which is a few times the rounding of its argument.
    private const double Resolution = 4e-15;

    // With more jumps than this in the longest step, the integrator is at its floor and cannot follow them anyway.
    private const int MostJumpsInCell = 2000;

    // A step may end a cell past its target, and a jump there is known to be close only a cell later.
    private const int CellsAhead = 3;

    private readonly ExpressionTape tape;
    private readonly double cell;
    private readonly Queue<double> stops = [];
    private double lastStop;
    private (double Before, double After) lastJump = (double.NegativeInfinity, double.NegativeInfinity);

    // How far the search has come, and the pieces there.
    private double searched;
    private double[] pieces;

    /// <param name="jumps">Calls of functions that jump, whose only symbol is the time.</param>
    /// <param name="longestStep">The integrator's.</param>
    public PulseSearch(IEnumerable<Expr> jumps, double longestStep)
    {
        tape = new ExpressionTape([.. jumps.SelectMany(Counters)], _ => 0);
        cell = longestStep;
        pieces = PiecesAt(0);
    }

    /// <summary>The first stop not yet passed, or infinity if no step toward the target can meet one.</summary>
    public double NextStop(double target)
    {
        while (searched < target + (CellsAhead * cell))
            SearchTo(searched + cell);
        return stops.TryPeek(out double stop) ? stop : double.PositiveInfinity;
    }

    public void PassStop() => stops.Dequeue();

    // The whole part of the first changes at each jump. That of the second changes where the argument turns back,
    // so that two crossings on either side of a peak do not hide each other.
    private static Expr[] Counters(Expr jump)
    {
        Expr argument = jump.A!;
        Expr piece = jump.Op switch
        {
            Op.Mod => argument / jump.B!,
            Op.Square => argument / Math.PI,
            _ => Expr.Apply(Op.Step, argument),
        };
        return [piece, Expr.Apply(Op.Step, argument.TimeDerivative())];
    }

    private double[] PiecesAt(double t) => Array.ConvertAll(tape.Evaluate([t]), Math.Floor);

    private void SearchTo(double end)
    {
        double[] atEnd = PiecesAt(end);
        for (int found = 0; found < MostJumpsInCell && searched < end && !pieces.SequenceEqual(atEnd); found++)
        {
            (double before, double after) = Bracket(searched, end);
            NoteJump(before, after);
            searched = after;
            pieces = PiecesAt(after);
        }

        if (searched >= end)
            return;
        searched = end;
        pieces = atEnd;
    }

    // Bisects for the end of the present pieces, and leaves a margin for rounding on each side.
    private (double Before, double After) Bracket(double before, double after)
    {
        double width = Resolution * after;
        while (after - before > width)
        {
            double middle = 0.5 * (before + after);
            if (pieces.SequenceEqual(PiecesAt(middle)))
                before = middle;
            else
                after = middle;
        }

        return (before - width, after + width);
    }

    private void NoteJump(double before, double after)
    {
        if (before - lastJump.After < cell)
        {
            AddStop(lastJump.Before);
            AddStop(lastJump.After);
            AddStop(before);
            AddStop(after);
        }

        lastJump = (before, after);
    }

    private void AddStop(double t)
    {
        if (t <= lastStop)
            return;
        stops.Enqueue(t);
        lastStop = t;
    }
}
