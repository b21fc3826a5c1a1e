using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>Where <see cref="SoftOutput"/> has yet to look for the vectors in which a bit differs from the decision.</summary>
internal abstract class Rivals(Alphabet alphabet, SymbolBox whole, int[] decision)
{
    // For each symbol that each entry of x can be, a lower bound on f over the vectors that have it.
    private readonly double[] proven = new double[decision.Length * alphabet.Size];

    private Alphabet Alphabet => alphabet;

    private SymbolBox Whole => whole;

    private int[] Decision => decision;

    public static Rivals Of(Alphabet alphabet, SymbolBox whole, int[] decision) =>
        alphabet.IsGrid ? new OnGrid(alphabet, whole, decision) : new OffGrid(alphabet, whole, decision);

    /// <summary>Ranges of the bit's symbol, one for each search, that hold all its rivals.</summary>
    public abstract IEnumerable<(int Lower, int Upper)> Ranges(int bit);

    /// <summary>The symbols that are likeliest to change the bit cheaply.</summary>
    public abstract IEnumerable<int> Nearest(int bit);

    /// <summary>The bit's rivals in a range, less symbols that are proven to cost the ceiling; null if none is left.</summary>
    public abstract SymbolBox? CheaperThan(double ceiling, int bit, (int Lower, int Upper) range);

    public bool Differs(int bit, int symbol) => alphabet.Bit(symbol, bit % alphabet.Bits) != alphabet.Bit(decision, bit);

    /// <summary>Notes that no rival of a bit costs less than this.</summary>
    public void Prove(int bit, double least)
    {
        Span<double> bounds = ProvenFor(bit / alphabet.Bits);
        for (int level = 0; level < bounds.Length; level++)
        {
            if (Differs(bit, alphabet.Symbol(level)))
                bounds[level] = Math.Max(bounds[level], least);
        }
    }

    [MethodImpl(Compile.Inline)]
    private Span<double> ProvenFor(int j) => proven.AsSpan(j * alphabet.Size, alphabet.Size);

    // A box holds a run of neighbouring amplitudes, and can lose only its ends.
    private sealed class OnGrid(Alphabet alphabet, SymbolBox whole, int[] decision) : Rivals(alphabet, whole, decision)
    {
        public override IEnumerable<(int Lower, int Upper)> Ranges(int bit)
        {
            int j = bit / Alphabet.Bits;
            for (int lower = Whole.Lower[j]; lower <= Whole.Upper[j]; lower += 2)
            {
                if (!Differs(bit, lower))
                    continue;
                int upper = lower;
                while (upper < Whole.Upper[j] && Differs(bit, upper + 2))
                    upper += 2;
                yield return (lower, upper);
                lower = upper;
            }
        }

        public override IEnumerable<int> Nearest(int bit)
        {
            foreach ((int lower, int upper) in Ranges(bit))
                yield return Math.Clamp(Decision[bit / Alphabet.Bits], lower, upper);
        }

        [MethodImpl(Compile.Hot)]
        public override SymbolBox? CheaperThan(double ceiling, int bit, (int Lower, int Upper) range)
        {
            SymbolBox box = Whole.Copy();
            for (int j = 0; j < Decision.Length; j++)
            {
                ReadOnlySpan<double> least = ProvenFor(j);
                while (box.Lower[j] < Decision[j] && least[Alphabet.Level(box.Lower[j])] >= ceiling)
                    box.Lower[j] += 2;
                while (box.Upper[j] > Decision[j] && least[Alphabet.Level(box.Upper[j])] >= ceiling)
                    box.Upper[j] -= 2;
            }
            int own = bit / Alphabet.Bits;
            box.Lower[own] = Math.Max(box.Lower[own], range.Lower);
            box.Upper[own] = Math.Min(box.Upper[own], range.Upper);
            return box.Lower[own] <= box.Upper[own] ? box : null;
        }
    }

    // A box holds any set of points, so one search takes all the rivals of a bit.
    private sealed class OffGrid(Alphabet alphabet, SymbolBox whole, int[] decision) : Rivals(alphabet, whole, decision)
    {
        public override IEnumerable<(int Lower, int Upper)> Ranges(int bit) => [(0, Alphabet.Size - 1)];

        public override IEnumerable<int> Nearest(int bit)
        {
            int user = bit / Alphabet.Bits;
            return Whole.Members[user].Where(index => Differs(bit, index))
                .OrderBy(index => double.Hypot(Offset(0, index), Offset(1, index))).Take(2);

            double Offset(int part, int index) => Alphabet.Coordinates(part)[index] - Alphabet.Coordinates(part)[Decision[user]];
        }

        public override SymbolBox? CheaperThan(double ceiling, int bit, (int Lower, int Upper) range)
        {
            var members = new int[Decision.Length][];
            for (int user = 0; user < members.Length; user++)
            {
                bool isOwn = user == bit / Alphabet.Bits;
                members[user] = Array.FindAll(
                    Whole.Members[user], index => ProvenFor(user)[index] < ceiling && (!isOwn || Differs(bit, index)));
                if (members[user].Length == 0)
                    return null;
            }
            return SymbolBox.Of(members);
        }
    }
}
