using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Octave;

/// <summary>Octave saves first:step:limit as those three numbers.</summary>
internal static class OctaveRange
{
    /// <summary>Three times the spacing of doubles at 1: the rounding that Octave forgives when it counts the steps.</summary>
    private const double Tolerance = 3.0 / (1L << 52);

    public static Variable Of(string name, double first, double limit, double step)
    {
        // With a step of zero, Octave writes the count in place of the limit.
        double entries = Math.Max(0, step == 0 ? limit : Steps(first, limit, step) + 1);
        if (!(entries <= int.MaxValue))
            return new Variable(name, [], "range") { Defect = $"The range {name} is too long or not finite." };
        return new Variable(name, [1, (int)entries], "range") { IsColumnMajor = true, Open = Open };

        Parts Open()
        {
            Limits.RequireExpansion(name, entries * sizeof(double), 3 * sizeof(double));
            double[] numbers = [.. Enumerable.Range(0, (int)entries).Select(i => first + i * step)];
            // Rounding never takes the last one past the limit.
            if (numbers.Length > 1 && (numbers[^1] - limit) * step > 0)
                numbers[^1] = double.IsInteger(first) && double.IsInteger(step) ? numbers[^1] : limit;
            return new Parts(Variable.SourceOf(numbers));
        }
    }

    /// <summary>The quotient alone can fall just short, as in 1.8:0.05:1.9, so a step that lands on the limit counts.</summary>
    private static double Steps(double first, double limit, double step)
    {
        if (step > 0 ? limit < first : limit > first)
            return -1;
        double steps = Math.Floor((limit - first + step) / step * (1 + Tolerance)) - 1;
        return !LandsAfter(steps) && LandsAfter(steps + 1) ? steps + 1 : steps;

        bool LandsAfter(double count)
        {
            double last = first + count * step;
            return Math.Abs(last - limit) < Tolerance * Math.Max(Math.Abs(last), Math.Abs(limit));
        }
    }
}
