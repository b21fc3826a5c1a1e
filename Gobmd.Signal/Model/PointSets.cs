using System.Numerics;

namespace Gobmd.Signal;

/// <summary>Constellations that are lists of complex points.</summary>
internal static class PointSets
{
    private const int MostPoints = 256;

    // The size of the largest point. Within these, single precision holds H times any point.
    private const double LeastPeak = 1e-6, MostPeak = 1e6;

    /// <summary>e^(j2πk/count), each at the index that is the Gray code of k.</summary>
    public static Complex[] Psk(int count)
    {
        var points = new Complex[count];
        for (int k = 0; k < count; k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / count);
            points[k ^ (k >> 1)] = new(cos, sin);
        }
        return Checked(points);
    }

    /// <summary>A copy with no negative zeros, so that equal points have equal bits.</summary>
    public static Complex[] Checked(ReadOnlySpan<Complex> given)
    {
        if (given.Length is < 2 or > MostPoints || !BitOperations.IsPow2(given.Length))
            throw Require.Fault($"constellation has {given.Length} points; it needs 2, 4, 8, 16, 32, 64, 128 or 256.");
        Complex[] points = Array.ConvertAll(given.ToArray(), point => point + Complex.Zero);
        for (int k = 0; k < points.Length; k++)
        {
            string point = FormattableString.Invariant($"({points[k].Real}, {points[k].Imaginary})");
            if (!Complex.IsFinite(points[k]))
                throw Require.Fault($"constellation holds {point} at {Require.Entry(k)}; it must be finite.");
            int first = Array.IndexOf(points, points[k]);
            if (first < k)
                throw Require.Fault($"constellation holds {point} at {Require.Entry(first)} and again at {Require.Entry(k)}.");
        }
        double peak = points.Max(Complex.Abs);
        return peak is >= LeastPeak and <= MostPeak
            ? points
            : throw Require.Fault($"constellation has points of size {peak}; scale it towards 1, and H the other way.");
    }

    /// <summary>E‖Hx‖²/N. The points may have a mean, and parts that differ in power or are correlated.</summary>
    public static double SignalPower(Channel channel, Alphabet points)
    {
        double[] real = points.Coordinates(0).ToArray(), imaginary = points.Coordinates(1).ToArray();
        double meanReal = real.Average(), meanImaginary = imaginary.Average(), total = 0;
        double ofReal = real.Average(a => (a - meanReal) * (a - meanReal));
        double ofImaginary = imaginary.Average(b => (b - meanImaginary) * (b - meanImaginary));
        double ofBoth = real.Zip(imaginary, (a, b) => (a - meanReal) * (b - meanImaginary)).Average();
        for (int i = 0, users = channel.Columns / 2; i < channel.Rows; i++)
        {
            double mean = 0;
            for (int user = 0; user < users; user++)
            {
                double a = channel.Row(i)[user], b = channel.Row(i)[users + user];
                mean += a * meanReal + b * meanImaginary;
                total += a * a * ofReal + 2 * a * b * ofBoth + b * b * ofImaginary;
            }
            total += mean * mean;
        }
        return total / channel.Rows;
    }

    /// <summary>Tells lists apart by their points and the order of those. Result files store it.</summary>
    public static string Name(Complex[] points)
    {
        // FNV-1a. The framework's own hashes would make a solve on Linux need OpenSSL.
        ulong hash = 0xCBF29CE484222325;
        foreach (double part in RealForm.Of(points))
        {
            for (int shift = 0; shift < 64; shift += 8)
                hash = (hash ^ (byte)(BitConverter.DoubleToUInt64Bits(part) >> shift)) * 0x100000001B3;
        }
        return FormattableString.Invariant($"{points.Length}-point-{hash:x16}");
    }
}
