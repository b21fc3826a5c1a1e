using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Arithmetic;

namespace Gobmd.Files.Binding;

/// <summary>Turns r, in real form, into ±1: from signs of any one size, from bits, or on request from samples.</summary>
internal static class Signs
{
    /// <summary>The cosine and sine of π/4 may differ in the last digit of single precision.</summary>
    public const double SizeAgreement = 1e-6;

    /// <param name="r">The numbers under the key.</param>
    /// <param name="hasParts">Whether r was given as complex numbers.</param>
    /// <param name="isComplex">Whether H was.</param>
    /// <param name="takeSigns">Whether r may hold samples.</param>
    public static double[] Of(double[] r, bool hasParts, bool isComplex, bool takeSigns)
    {
        if (AreUnit(r))
            return r;
        bool areBits = AreBits(r);
        if (takeSigns || !areBits)
            RequireBothParts(r, isComplex);
        if (areBits && (!takeSigns || r.Contains(1)))
            return Array.ConvertAll(r, bit => 2 * bit - 1);
        // Where no one size fits, the blame goes to the first entry that is neither a sign nor a bit.
        if (takeSigns || !HaveOneSize(r))
        {
            double low = r.Contains(-1) ? -1 : 0;
            int bad = Array.FindIndex(r, entry => takeSigns ? double.IsNaN(entry) : entry != 1 && entry != low);
            if (bad >= 0)
                throw NotSign(r[bad], bad, hasParts ? r.Length / 2 : r.Length);
        }
        return Array.ConvertAll(r, entry => entry >= 0 ? 1.0 : -1.0);
    }

    /// <summary>Whether the numbers plainly tell two sides and no more: ±1, bits, or both signs of one size.</summary>
    public static bool AreSides(double[] r) => AreUnit(r) || AreBits(r) || (HaveOneSize(r) && r.Min() < 0 && r.Max() > 0);

    private static bool AreBits(double[] r) => !r.AsSpan().ContainsAnyExcept(0, 1);

    private static bool HaveOneSize(double[] r) =>
        Array.TrueForAll(r, entry => Math.Abs(Math.Abs(entry / r[0]) - 1) <= SizeAgreement);

    [MethodImpl(Compile.Hot)]
    private static bool AreUnit(double[] r)
    {
        foreach (double entry in r)
        {
            if (Math.Abs(entry) != 1)
                return false;
        }
        return true;
    }

    /// <summary>A real H is usually a real form too, but a few zeros in a row prove nothing there.</summary>
    private static void RequireBothParts(double[] r, bool isComplex)
    {
        int half = r.Length / 2;
        bool mayBeRealForm = half >= 4 && r.Length % 2 == 0;
        if (!isComplex && !mayBeRealForm)
            return;
        if (!r.AsSpan(half).ContainsAnyExcept(0))
        {
            throw new BadInputException("The imaginary part of r is all zero, so half of the signs are lost. "
                + "Before NumPy 2, sign(y) drops it: use sign(y.real) + 1j * sign(y.imag), or give y itself with `take-signs`.");
        }
        if (!r.AsSpan(0, half).ContainsAnyExcept(0))
            throw new BadInputException("The real part of r is all zero, so half of the signs are lost.");
    }

    private static BadInputException NotSign(double value, int index, int length)
    {
        string place = (index >= length ? "the imaginary part of " : "") + Require.Entry(index % length);
        string advice = " If these are a converter's output levels, give its thresholds too. "
            + "If they are unquantised samples, `take-signs` uses their signs.";
        return new(FormattableString.Invariant($"r holds values other than signs: {value} at {place}. ")
            + "It must be all +1 and -1 or any one multiple of them, or all 1 and 0."
            + (double.IsNaN(value) ? "" : advice));
    }
}
