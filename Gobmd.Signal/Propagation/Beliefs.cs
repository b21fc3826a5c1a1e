using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Propagation;

/// <summary>What expectation propagation believes of each symbol.</summary>
/// <param name="Problem">What they are about.</param>
/// <param name="Costs">For each symbol and level, −ln of its chance over that of the symbol's likeliest level.</param>
/// <param name="RowWeights">How much each row says of its h·x: a precision, in units of the row's 1/σ².</param>
internal sealed record Beliefs(DetectionProblem Problem, double[] Costs, float[] RowWeights)
{
    private Alphabet Alphabet => Problem.Alphabet;

    private int Count => Problem.SymbolCount;

    public ReadOnlySpan<double> Of(int symbol) => Costs.AsSpan(symbol * Alphabet.Size, Alphabet.Size);

    /// <summary>The likeliest of each symbol.</summary>
    [MethodImpl(Compile.Hot)]
    public int[] Likeliest()
    {
        var x = new int[Count];
        for (int j = 0; j < x.Length; j++)
            x[j] = Alphabet.Symbol(Math.Max(Of(j).IndexOf(0.0), 0));
        return x;
    }

    /// <summary>ln P(0)/P(1) for each bit.</summary>
    [MethodImpl(Compile.Hot)]
    public double[] Llr()
    {
        var llr = new double[Count * Alphabet.Bits];
        for (int bit = 0; bit < llr.Length; bit++)
        {
            (int j, int position) = Math.DivRem(bit, Alphabet.Bits);
            Span<LogSum> sides = [new(), new()];
            for (int level = 0; level < Alphabet.Size; level++)
                sides[Alphabet.Bit(Alphabet.Symbol(level), position)].Add(-Of(j)[level]);
            llr[bit] = sides[0].Value - sides[1].Value;
        }
        return llr;
    }
}
