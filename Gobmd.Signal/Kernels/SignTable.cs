using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// <see cref="SignCost"/> from <see cref="Lowest"/> up, as sixteen quartic pieces. It has no division and a short chain, which
/// makes it several times as fast as <see cref="SignTerms{T}"/>, but its error is absolute.
/// </summary>
internal static unsafe class SignTable
{
    public const float Lowest = -6.3f;

    /// <summary>
    /// The value is within this of the term, and the tangent nowhere above it by more, rounding aside. The tests measure it.
    /// </summary>
    public const float Error = 4e-6f;

    private const int Pieces = 16, Powers = 5;
    private const float Spacing = 0.75f;

    // Adding this rounds a small float to an integer, and leaves that integer plus eight in the low mantissa bits.
    private const float RoundingBias = 12_582_912 + Pieces / 2;

    private static readonly AlignedBlock Memory = new(Pieces * Powers);

    /// <summary>Power after power, a coefficient for each piece. The last piece is zero.</summary>
    public static float* Coefficients { get; } = Interpolate();

    /// <param name="table"><see cref="Coefficients"/>, which a hot loop fetches once.</param>
    /// <param name="s">At least <see cref="Lowest"/>.</param>
    /// <param name="slope">Never positive.</param>
    [MethodImpl(Compile.Inline)]
    public static T At<T>(float* table, T s, out T slope)
        where T : struct, ILanes<T>
    {
        s = T.Min(s, (Pieces / 2 - 1) * Spacing);
        T piece = T.MultiplyAdd(s, 1 / Spacing, RoundingBias), offset = T.MultiplyAdd(piece - RoundingBias, -Spacing, s);
        T quartic = T.Lookup(table + 4 * Pieces, piece), cubic = T.MultiplyAdd(quartic, offset, T.Lookup(table + 3 * Pieces, piece));
        T square = T.MultiplyAdd(cubic, offset, T.Lookup(table + 2 * Pieces, piece));
        T linear = T.MultiplyAdd(square, offset, T.Lookup(table + Pieces, piece));
        slope = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(quartic, offset, cubic), offset, square), offset, linear);
        return T.MultiplyAdd(linear, offset, T.Lookup(table, piece));
    }

    // Newton's form through the Chebyshev points of each piece, multiplied out.
    private static float* Interpolate()
    {
        float* table = Memory.Take(Pieces * Powers);
        Span<double> nodes = stackalloc double[Powers], terms = stackalloc double[Powers];
        for (int piece = 0; piece < Pieces - 1; piece++)
        {
            for (int k = 0; k < Powers; k++)
            {
                nodes[k] = Spacing / 2 * Math.Cos(Math.PI * (k + 0.5) / Powers);
                terms[k] = SignCost.At((piece - Pieces / 2) * Spacing + nodes[k]).Value;
            }
            for (int order = 1; order < Powers; order++)
            {
                for (int k = Powers - 1; k >= order; k--)
                    terms[k] = (terms[k] - terms[k - 1]) / (nodes[k] - nodes[k - order]);
            }
            for (int order = Powers - 2; order >= 0; order--)
            {
                for (int k = order; k < Powers - 1; k++)
                    terms[k] -= nodes[order] * terms[k + 1];
            }
            for (int k = 0; k < Powers; k++)
                table[k * Pieces + piece] = (float)terms[k];
        }
        return table;
    }
}
