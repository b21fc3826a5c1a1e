using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Search;

/// <summary>Exact max-log LLRs: for each bit, the least f among the vectors whose bit differs from the hard decision's.</summary>
/// <remarks>
/// The searches share their work in two ways. Every point that any of them scores is a candidate for all the bits in which it
/// differs. And bits are settled from the surest down: once it is proven that changing a bit costs at least so much, that
/// bit is held in every later search that looks for something cheaper.
/// </remarks>
internal sealed class SoftOutput(SolveContext context, ISearchEngine engine, SymbolBox whole, Incumbent hard)
{
    private const double Precision = Incumbent.Tolerance / 4;

    private readonly Alphabet alphabet = context.Problem.Alphabet;
    private readonly int[] decision = hard.Symbols;

    // For each bit, the least f seen with that bit changed.
    private readonly double[] rival = [.. Enumerable.Repeat(hard.Value + context.Options.LlrClip, context.Problem.BitCount)];

    private readonly Rivals rivals = Rivals.Of(context.Problem.Alphabet, whole, hard.Symbols);

    /// <summary>The LLRs. If a limit ends the work, those not yet settled may be too large in size.</summary>
    public double[] Find()
    {
        context.Control.Settled = (hard.Value, hard.Floor.Value);
        var objective = FastObjective.Of(context.Problem);
        var point = new double[context.Problem.Channel.Columns];
        alphabet.Place(decision, point);
        Move[] moves = [.. Enumerable.Range(0, rival.Length).Select(bit => CheapestMove(objective, point, bit))];
        foreach (Move move in moves.OrderByDescending(move => move.RoughValue))
            Settle(move);
        return [.. rival.Select((value, bit) => (1 - 2 * alphabet.Bit(decision, bit)) * SizeOfLlr(value))];
    }

    private double SizeOfLlr(double rivalValue) => CertainBits.RuleOut(context.Problem, rivalValue)
        ? context.Options.LlrClip
        : Math.Clamp(rivalValue - hard.Value, 0, context.Options.LlrClip);

    // The cheapest way to change a bit with all other symbols held. It proves nothing, so a rough value will do.
    private Move CheapestMove(FastObjective objective, double[] point, int bit)
    {
        int j = bit / alphabet.Bits;
        var cheapest = new Move(bit, decision[j], double.PositiveInfinity);
        foreach (int symbol in rivals.Nearest(bit))
        {
            Place(point, j, symbol);
            double priorChange = context.Problem.PriorCosts[j, symbol] - context.Problem.PriorCosts[j, decision[j]];
            double value = context.Control.IsInterrupted() ? double.PositiveInfinity : objective.Evaluate(point) + priorChange;
            cheapest = value < cheapest.RoughValue ? new(bit, symbol, value) : cheapest;
        }
        Place(point, j, decision[j]);
        return cheapest;
    }

    private void Place(double[] point, int j, int symbol)
    {
        for (int part = 0; part < alphabet.Dimensions; part++)
            point[part * decision.Length + j] = alphabet.Coordinates(part)[alphabet.Level(symbol)];
    }

    private void Settle(Move move)
    {
        int bit = move.Bit, j = bit / alphabet.Bits;
        var incumbent = new Incumbent(context.Problem, context.Options, Precision, Ceiling(bit))
        {
            OnScored = Note,
            StartsTight = true,
        };
        // Most rivals differ in one symbol only, and starting from this one spares the search its own heuristic.
        if (move.RoughValue < rival[bit] && !context.Control.IsInterrupted())
        {
            int[] moved = [.. decision];
            moved[j] = move.Symbol;
            incumbent.Offer(moved);
        }
        foreach ((int Lower, int Upper) range in rivals.Ranges(bit))
        {
            if (Ceiling(bit) <= hard.Floor.Value || context.Control.MustStop())
                break;
            SymbolBox? box = rivals.CheaperThan(Ceiling(bit), bit, range);
            if (box is not null && engine.Search(box, incumbent) < incumbent.Cutoff)
                context.Control.Stop(MlStatus.Unproven);
        }
        rivals.Prove(bit, Ceiling(bit));
    }

    // Just under the best rival, so that its exact ties, of which there can be very many, are not searched.
    private double Ceiling(int bit) =>
        double.IsFinite(rival[bit]) ? rival[bit] - Precision * Math.Max(1, rival[bit]) : rival[bit];

    private void Note(int[] x, double value)
    {
        for (int bit = 0; bit < rival.Length; bit++)
        {
            int j = bit / alphabet.Bits;
            if (x[j] != decision[j] && value < rival[bit] && rivals.Differs(bit, x[j]))
                rival[bit] = value;
        }
    }

    /// <summary>A change of one symbol that changes this bit.</summary>
    private sealed record Move(int Bit, int Symbol, double RoughValue);
}
