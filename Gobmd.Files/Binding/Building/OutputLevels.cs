using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>r as the output of a converter with several bits: one level for each bin.</summary>
internal static class OutputLevels
{
    /// <summary>Those of eight bits.</summary>
    private const int MostLevels = 256;

    /// <summary>How many numbers of a stack are looked at to tell what kind they are.</summary>
    private const int Looked = 2048;

    /// <summary>So many samples of a converter with several bits seldom all lie in its two inner bins.</summary>
    private const int ManySigns = 32;

    /// <summary>The bin of each entry of r, in real form.</summary>
    public static int[] Bins(double[] r, Quantizer quantizer)
    {
        if (r.IndexOf(double.NaN) is >= 0 and int unknown)
            throw Require.Fault($"r holds NaN at {Require.Entry(unknown)}.");
        int[] bins = Array.ConvertAll(r, quantizer.Bin);
        RequireOneLevelInEachBin(r, bins, quantizer.Thresholds.Length);
        return bins;
    }

    /// <summary>Whether the first numbers of r are signs or bits.</summary>
    public static bool AreSigns(Variable received) => Signs.AreSides(Beginning(received));

    /// <summary>For an r whose signs are to be taken; null unless that loses a converter's other bits.</summary>
    public static string? WarningForSigns(Variable received)
    {
        double[] numbers = Beginning(received);
        return AreFewLevels(numbers) && !Signs.AreSides(numbers)
            ? "r has only a few distinct values, like a converter's output levels, and `take-signs` keeps one bit of each. "
                + "To use all of them, give the converter's thresholds instead."
            : null;
    }

    /// <summary>For an r with several thresholds; null unless it looks like the output of one bit.</summary>
    public static string? WarningForLevels(Variable received)
    {
        double[] numbers = Beginning(received);
        return numbers.Length >= ManySigns && Signs.AreSides(numbers)
            ? "r holds only signs, which are read as output levels of a converter with several thresholds. "
                + "For one bit, leave thresholds out; a threshold for each antenna goes in dither."
            : null;
    }

    /// <summary>Unquantised samples share bins. Levels do so only if they are codes, or on another scale.</summary>
    private static void RequireOneLevelInEachBin(double[] r, int[] bins, int thresholds)
    {
        var levels = new double?[thresholds + 1];
        for (int i = 0; i < r.Length; i++)
        {
            double level = levels[bins[i]] ??= r[i];
            if (Math.Abs(level - r[i]) <= Signs.SizeAgreement * Math.Abs(level))
                continue;
            bool areCodes = Array.TrueForAll(r, entry => double.IsInteger(entry) && entry >= 0 && entry <= thresholds);
            if (!areCodes && !(AreFewLevels(r) && r.Distinct().Count() <= levels.Length))
                return;
            string advice = areCodes
                ? "If r numbers the bins, give it as bins."
                : "Give r on the scale of the thresholds, or give bins, which count from 0.";
            throw Require.Fault($"r looks like output levels, but the thresholds put {level} and {r[i]} in one bin. {advice}");
        }
    }

    /// <summary>Unquantised samples hardly ever repeat.</summary>
    private static bool AreFewLevels(double[] numbers)
    {
        int most = Math.Min(MostLevels, numbers.Length * 3 / 4);
        return numbers.Distinct().Take(most + 1).Count() <= most;
    }

    private static double[] Beginning(Variable variable)
    {
        Parts parts = variable.Open!();
        int count = (int)Math.Min(variable.Count, Looked);
        var numbers = new double[parts.Imaginary is null ? count : 2 * count];
        parts.Real(0, numbers.AsSpan(0, count));
        parts.Imaginary?.Invoke(0, numbers.AsSpan(count));
        return numbers;
    }
}
