using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Arithmetic;

namespace Gobmd.Files.Binding;

/// <summary>Turns r, in real form, into ±1: from signs of any one size, from bits, or on request from samples.</summary>
internal static class Signs
{
    /// <summary>The cosine and sine of π/4 may differ in the last digit of single precision.</summary>
    private const double SizeAgreement = 1e-6;

    /// <param name="r">The numbers under the key.</param>
    /// <param name="hasParts">Whether r was given as complex numbers.</param>
    /// <param name="isComplex">Whether H was.</param>
    /// <param name="takeSigns">Whether r may hold samples.</param>
    public static double[] Of(double[] r, bool hasParts, bool isComplex, bool takeSigns)
    {
        if (AreUnit(r))
            return r;
        bool areBits = r.AsSpan().IndexOfAnyExcept(0, 1) < 0;
        if (takeSigns || !areBits)
            RequireBothParts(r, isComplex);
        if (areBits && (!takeSigns || r.Contains(1)))
            return Array.ConvertAll(r, bit => 2 * bit - 1);
        // Where no one size fits, the blame goes to the first entry that is neither a sign nor a bit.
        double size = Math.Abs(r[0]);
        if (takeSigns || !Array.TrueForAll(r, entry => Math.Abs(Math.Abs(entry) / size - 1) <= SizeAgreement))
        {
            double low = r.Contains(-1) ? -1 : 0;
            int bad = Array.FindIndex(r, entry => takeSigns ? double.IsNaN(entry) : entry != 1 && entry != low);
            if (bad >= 0)
                throw NotSign(r[bad], bad, hasParts ? r.Length / 2 : r.Length);
        }
        return Array.ConvertAll(r, entry => entry >= 0 ? 1.0 : -1.0);
    }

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
        if (!isComplex && (half < 4 || r.Length % 2 != 0))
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
        return new(FormattableString.Invariant($"r holds values other than signs: {value} at {place}. ")
            + "It must be all +1 and -1 or any one multiple of them, or all 1 and 0."
            + (double.IsNaN(value) ? "" : " If these are unquantised samples, `take-signs` uses their signs."));
    }
}
