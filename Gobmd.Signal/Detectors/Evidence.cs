using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// What a detector has learned of one real symbol: the amplitude a has the weight exp(pull·a − precision·a²/2), as after
/// seeing pull/precision in Gaussian noise of the variance 1/precision.
/// </summary>
internal readonly record struct Evidence(double Precision, double Pull)
{
    public int Likeliest(Alphabet alphabet) => alphabet.Slice(Pull / Math.Max(Precision, double.Epsilon));

    [MethodImpl(Compile.Hot)]
    public (double Mean, double Variance) Moments(Alphabet alphabet)
    {
        // Measured from the likeliest amplitude, so that nothing overflows and a tiny variance keeps its digits.
        int best = Likeliest(alphabet);
        double total = 1, first = 0, second = 0;
        for (int level = 0; level < alphabet.Size; level++)
        {
            int a = alphabet.Symbol(level);
            double logWeight = LogRatio(a, best);
            if (a == best || logWeight < -40)
                continue;
            double weight = Math.Exp(logWeight), gap = a - best;
            (total, first, second) = (total + weight, first + weight * gap, second + weight * gap * gap);
        }
        double shift = first / total;
        return (best + shift, second / total - shift * shift);
    }

    /// <summary>ln P(0)/P(1) for one of the symbol's bits.</summary>
    [MethodImpl(Compile.Hot)]
    public double Llr(Alphabet alphabet, int position)
    {
        if (alphabet.Size == 2)
            return 2 * Pull;
        Span<LogSum> sums = [new(), new()];
        for (int level = 0; level < alphabet.Size; level++)
            sums[alphabet.Bit(alphabet.Symbol(level), position)].Add(LogRatio(alphabet.Symbol(level), 0));
        return sums[0].Value - sums[1].Value;
    }

    [MethodImpl(Compile.Inline)]
    private double LogRatio(int a, int b) => (a - b) * (Pull - Precision * (a + b) / 2);
}

/// <summary>A detector's symbols, and its evidence on each coordinate of <see cref="RealSymbols"/>.</summary>
internal readonly record struct SoftDecision(int[] Symbols, Evidence[] Evidence);
