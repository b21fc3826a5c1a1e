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

    private readonly Modulation modulation = context.Problem.Modulation;
    private readonly int[] decision = hard.Symbols;
    private readonly double[] rival = Filled(context.Problem.BitCount, hard.Value + context.Options.LlrClip);
    private readonly double[] proven = Filled(context.Problem.BitCount, hard.TieFloor);

    /// <summary>The LLRs. If a limit ends the work, those not yet settled may be too large in size.</summary>
    public double[] Find()
    {
        context.Control.Settled = (hard.Value, hard.TieFloor);
        double[] sureness = Sureness();
        foreach (int bit in Enumerable.Range(0, rival.Length).OrderByDescending(bit => sureness[bit]))
            Settle(bit);
        return [.. rival.Select((value, bit) => (1 - 2 * DecidedBit(bit)) * Math.Clamp(value - hard.Value, 0, context.Options.LlrClip))];
    }

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];

    // What each bit costs to change with all other symbols held. It only orders the searches, so a rough value will do.
    private double[] Sureness()
    {
        var objective = new FastObjective(context.Problem.Channel.Rows, context.Problem.Channel.Columns);
        objective.Load(context.Problem);
        double[] point = [.. decision], sureness = Filled(rival.Length, double.PositiveInfinity);
        for (int bit = 0; bit < rival.Length && !context.Control.IsInterrupted(); bit++)
        {
            int j = bit / modulation.BitsPerLevel;
            foreach ((int lower, int upper) in RivalRanges(bit))
            {
                int symbol = Math.Clamp(decision[j], lower, upper);
                point[j] = symbol;
                double priorChange = context.Problem.PriorCost(j, symbol) - context.Problem.PriorCost(j, decision[j]);
                sureness[bit] = Math.Min(sureness[bit], objective.Evaluate(point) + priorChange);
            }
            point[j] = decision[j];
        }
        return sureness;
    }

    private void Settle(int bit)
    {
        int j = bit / modulation.BitsPerLevel;
        foreach ((int lower, int upper) in RivalRanges(bit))
        {
            double ceiling = Ceiling(bit);
            if (ceiling <= hard.TieFloor || context.Control.MustStop())
                break;
            SymbolBox box = whole.Copy();
            (box.Lower[j], box.Upper[j]) = (lower, upper);
            if (HoldSettledBits(box, ceiling))
                engine.Search(box, new Incumbent(context.Problem, context.Options, Precision, ceiling) { OnScored = Note });
        }
        proven[bit] = Ceiling(bit);
    }

    // Just under the best rival, so that its exact ties, of which there can be very many, are not searched.
    private double Ceiling(int bit) => double.IsFinite(rival[bit]) ? rival[bit] - Precision * Math.Max(1, rival[bit]) : rival[bit];

    // Drops the end amplitudes that change a bit proven to cost the ceiling or more. False if that empties the box.
    private bool HoldSettledBits(SymbolBox box, double ceiling)
    {
        for (int j = 0; j < decision.Length; j++)
        {
            while (box.Lower[j] <= box.Upper[j] && CostsAtLeast(j, box.Lower[j], ceiling))
                box.Lower[j] += 2;
            while (box.Lower[j] <= box.Upper[j] && CostsAtLeast(j, box.Upper[j], ceiling))
                box.Upper[j] -= 2;
            if (box.Lower[j] > box.Upper[j])
                return false;
        }
        return true;
    }

    private bool CostsAtLeast(int j, int symbol, double ceiling)
    {
        for (int bit = j * modulation.BitsPerLevel; bit < (j + 1) * modulation.BitsPerLevel; bit++)
        {
            if (proven[bit] >= ceiling && Differs(bit, symbol))
                return true;
        }
        return false;
    }

    private void Note(int[] x, double value)
    {
        for (int bit = 0; bit < rival.Length; bit++)
        {
            if (value < rival[bit] && Differs(bit, x[bit / modulation.BitsPerLevel]))
                rival[bit] = value;
        }
    }

    // The runs of neighbouring amplitudes in which a bit differs from the decision.
    private IEnumerable<(int Lower, int Upper)> RivalRanges(int bit)
    {
        int j = bit / modulation.BitsPerLevel;
        for (int lower = whole.Lower[j]; lower <= whole.Upper[j]; lower += 2)
        {
            if (!Differs(bit, lower))
                continue;
            int upper = lower;
            while (upper < whole.Upper[j] && Differs(bit, upper + 2))
                upper += 2;
            yield return (lower, upper);
            lower = upper;
        }
    }

    private bool Differs(int bit, int symbol) => modulation.Bit(symbol, bit % modulation.BitsPerLevel) != DecidedBit(bit);

    private int DecidedBit(int bit) => modulation.Bit(decision[bit / modulation.BitsPerLevel], bit % modulation.BitsPerLevel);
}
