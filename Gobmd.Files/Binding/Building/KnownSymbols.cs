using System.Numerics;
using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>The key fixed, whose symbols may be given as they were sent, to the four digits that MATLAB prints.</summary>
internal static class KnownSymbols
{
    private const double Rounding = 1e-4;

    /// <summary>Amplitudes of the grid.</summary>
    public static double[] OnGrid(double[] symbols, double scale) =>
        Array.TrueForAll(symbols, symbol => Math.Abs(symbol - scale * Math.Round(symbol / scale)) < Rounding) && scale != 1
            ? Array.ConvertAll(symbols, symbol => Math.Round(symbol / scale))
            : symbols;

    /// <summary>The index of each user's point, and −1 for NaN, or for 0 where that is no point.</summary>
    public static int[] Indices(Values given, DetectionProblem problem)
    {
        int users = problem.SymbolCount;
        // A real array is a real form, or has lost imaginary parts that were all zero.
        Values symbols = given.Imaginary is null && given.Real.Length == 2 * users ? Values.FromRealForm(given.Real) : given;
        Require.OnePer(symbols.Real.Length, Keys.Fixed, users, "users");
        Complex[] known = symbols.ToComplex();
        int?[] indices = Array.ConvertAll(known, symbol => IndexOf(symbol / problem.SymbolScale, problem.Modulation));
        if (indices.Contains(null))
            indices = Array.ConvertAll(known, symbol => IndexOf(symbol, problem.Modulation));
        int j = Array.IndexOf(indices, null);
        if (j < 0)
            return Array.ConvertAll(indices, index => index!.Value);
        string rule = $"which is no point of {problem.Modulation}. It takes points, not indices, and NaN for an unknown one.";
        throw Require.Fault($"fixed holds ({known[j].Real}, {known[j].Imaginary}) at {Require.Entry(j)}, {rule}");
    }

    private static int? IndexOf(Complex symbol, Modulation modulation)
    {
        if (double.IsNaN(symbol.Real) || double.IsNaN(symbol.Imaginary))
            return -1;
        (int index, Complex nearest) = modulation.Points.Index().MinBy(point => Complex.Abs(point.Item - symbol));
        if (symbol == 0 && nearest != 0)
            return -1;
        return Complex.Abs(nearest - symbol) <= 2 * Rounding * modulation.Alphabet.Peak ? index : null;
    }
}
