using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// <see cref="BinCost"/> of one width, from <see cref="Lowest"/> to the middle of the bin, as sixteen quartic pieces. With no
/// division and a short chain it is several times as fast as <see cref="ITerms{T}"/>. Its error is absolute.
/// </summary>
internal sealed unsafe class TermTable
{
    public const float Lowest = -6.3f;

    /// <summary>A narrower bin is as good as a parabola.</summary>
    public const float Narrowest = 0.01f;

    /// <summary>
    /// The value is within this of the term, and the tangent nowhere above it by more, besides <see cref="Roundings"/> units of
    /// the value. The tests measure it.
    /// </summary>
    public const float Error = 6e-6f;

    public const int Roundings = 8;

    private const int Pieces = 16, Powers = 5;
    private const float Spacing = 0.75f;

    // Adding this rounds a small float to an integer, and leaves that integer plus eight in the low mantissa bits.
    private const float RoundingBias = 12_582_912 + Pieces / 2;

    private readonly AlignedBlock memory = new(Pieces * Powers);

    public TermTable() => Coefficients = memory.Take(Pieces * Powers);

    /// <summary>Power after power, a coefficient for each piece. The last piece is zero.</summary>
    public float* Coefficients { get; }

    public float Width { get; private set; } = float.NaN;

    /// <summary>The term at a distance s inside the nearer edge, from a table's <see cref="Coefficients"/>.</summary>
    [MethodImpl(Compile.Inline)]
    public static T At<T>(float* table, T s, out T slope)
        where T : struct, ILanes<T>
    {
        s = T.Min(s, (Pieces / 2 - 1) * Spacing);
        T piece = T.MultiplyAdd(s, 1 / Spacing, RoundingBias), offset = T.MultiplyAdd(piece - RoundingBias, -Spacing, s);
        T quartic = T.Lookup(table + 4 * Pieces, piece);
        T cubic = T.MultiplyAdd(quartic, offset, T.Lookup(table + 3 * Pieces, piece));
        T square = T.MultiplyAdd(cubic, offset, T.Lookup(table + 2 * Pieces, piece));
        T linear = T.MultiplyAdd(square, offset, T.Lookup(table + Pieces, piece));
        slope = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(quartic, offset, cubic), offset, square), offset, linear);
        return T.MultiplyAdd(linear, offset, T.Lookup(table, piece));
    }

    /// <summary>Interpolates at the Chebyshev points of each piece, in Newton's form multiplied out.</summary>
    public void Fit(float width)
    {
        if (width == Width)
            return;
        Width = width;
        Span<double> nodes = stackalloc double[Powers], terms = stackalloc double[Powers];
        for (int piece = 0; piece < Pieces - 1; piece++)
        {
            for (int k = 0; k < Powers; k++)
            {
                nodes[k] = Spacing / 2 * Math.Cos(Math.PI * (k + 0.5) / Powers);
                terms[k] = BinCost.Value((piece - Pieces / 2) * Spacing + nodes[k], width);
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
                Coefficients[k * Pieces + piece] = (float)terms[k];
        }
    }
}
