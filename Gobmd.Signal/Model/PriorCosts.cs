using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>−ln P(x_j = symbol) for every entry of x and every symbol, from the bits' priors. All are 0 without priors.</summary>
internal sealed class PriorCosts
{
    private readonly Alphabet alphabet;
    private readonly double[] costs;

    /// <param name="alphabet">Gives each symbol's bits.</param>
    /// <param name="prior">ln P(0)/P(1) for each bit, symbol after symbol; or empty.</param>
    [MethodImpl(Compile.Hot)]
    public PriorCosts(Alphabet alphabet, ReadOnlySpan<double> prior)
    {
        this.alphabet = alphabet;
        costs = new double[prior.Length / alphabet.Bits * alphabet.Size];
        for (int bit = 0; bit < prior.Length; bit++)
        {
            (int j, int position) = Math.DivRem(bit, alphabet.Bits);
            double ofLikelier = Elementary.LogOnePlus(Math.Exp(-Math.Abs(prior[bit])));
            for (int level = 0; level < alphabet.Size; level++)
            {
                double against = prior[bit] * (2 * alphabet.Bit(alphabet.Symbol(level), position) - 1);
                costs[j * alphabet.Size + level] += Math.Max(against, 0) + ofLikelier;
            }
        }
    }

    public static PriorCosts None { get; } = new(Alphabet.Grid(2), []);

    public bool IsEmpty => costs.Length == 0;

    public double this[int j, int symbol]
    {
        [MethodImpl(Compile.Inline)]
        get => IsEmpty ? 0 : costs[j * alphabet.Size + alphabet.Level(symbol)];
    }
}
