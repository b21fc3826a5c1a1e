using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// What a quantiser does to a zero-mean Gaussian sample from which a known shift is taken, in units of the sample's deviation.
/// </summary>
internal readonly struct GaussianBins
{
    // Beyond this many deviations lies less than 1e-18 of the probability.
    private const double Reach = 9;

    // Up to this step the series is right to 1e-10. At a wider one, no more than 36 bins are within reach.
    private const double WidestSeriesStep = 0.5;

    private const double SignMean = 0.7978845608028654;

    private readonly Quantizer quantizer;

    // Infinite unless the thresholds are evenly spaced.
    private readonly double step = double.PositiveInfinity;

    [MethodImpl(Compile.Hot)]
    public GaussianBins(Quantizer quantizer)
    {
        this.quantizer = quantizer;
        ReadOnlySpan<double> thresholds = quantizer.Thresholds.AsSpan();
        double spacing = (thresholds[^1] - thresholds[0]) / (thresholds.Length - 1);
        bool isEven = thresholds.Length > 3;
        for (int k = 1; isEven && k < thresholds.Length; k++)
            isEven = Math.Abs(thresholds[k] - thresholds[k - 1] - spacing) <= 1e-10 * spacing;
        if (isEven)
            step = spacing;
    }

    public int Count => quantizer.Thresholds.Length + 1;

    /// <summary>These if they are the converter's, which saves looking at its thresholds again.</summary>
    public GaussianBins For(Quantizer converter) => converter == quantizer ? this : new(converter);

    /// <summary>The mean of the sample, given its bin.</summary>
    [MethodImpl(Compile.Hot)]
    public double Mean(int bin, double deviation, double shift) => quantizer.IsSign && shift == 0
        ? (2 * bin - 1) * SignMean
        : Between(new((quantizer.LowerEdge(bin) + shift) / deviation), new((quantizer.UpperEdge(bin) + shift) / deviation)).Mean;

    /// <summary>Σ probability · mean² over the bins: the Bussgang gain, and also the variance of <see cref="Mean"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public double Gain(double deviation, double shift)
    {
        if (quantizer.IsSign && shift == 0)
            return SignMean * SignMean;
        ReadOnlySpan<double> thresholds = quantizer.Thresholds.AsSpan();
        Edge below = new(double.NegativeInfinity), top = new(double.PositiveInfinity);
        double width = step / deviation, gain = 0;
        if (width <= WidestSeriesStep && thresholds[0] < -shift && -shift < thresholds[^1])
        {
            Edge first = new((thresholds[0] + shift) / deviation), last = new((thresholds[^1] + shift) / deviation);
            return Share(below, first) + (SumOfEvenBins(last, width) - SumOfEvenBins(first, width)) + Share(last, top);
        }
        int nearest = Count > 8 ? Math.Max(quantizer.Bin(-Reach * deviation - shift) - 1, 0) : 0;
        for (int k = nearest; k < thresholds.Length && below.Place < Reach; k++)
        {
            var edge = new Edge((thresholds[k] + shift) / deviation);
            (gain, below) = (gain + Share(below, edge), edge);
        }
        return gain + Share(below, top);
    }

    // Σ probability · mean² over all bins of the width w below an edge x: the second moment Φ − xφ, less the variance within
    // the bins. That is the Euler–Maclaurin sum of one bin's Taylor series, c(w)·Φ(x) + q(x, w)·φ(x), taken up to w¹².
    [MethodImpl(Compile.Inline)]
    private static double SumOfEvenBins(Edge edge, double width)
    {
        double x = Math.Clamp(edge.Place, -Reach, Reach), y = x * x, v = width * width;
        double c = 1 / 12.0 + v * (-1 / 144.0 + v * (1 / 1728.0 + v * (-31 / 518400.0
            + v * (11 / 1244160.0 - v * (33221 / 18289152000.0)))));
        double q6 = -1 / 5040.0 - y * (1 / 6048.0), q8 = 89 / 1209600.0 + y * (-47 / 3628800.0 + y * (1 / 172800.0));
        double q10 = -359 / 159667200.0 + y * (-73 / 7603200.0 + y * (1 / 623700.0 - y * (1 / 5322240.0)));
        double q12 = 2880373 / 871782912000.0 + y * (-8431 / 4447872000.0 + y * (261047 / 261534873600.0
            + y * (-133873 / 1307674368000.0 + y * (691 / 118879488000.0))));
        double q = v * v * (1 / 240.0 + v * (q6 + v * (q8 + v * (q10 + v * q12))));
        return (1 - v * c) * edge.Below - (1 + q) * x * edge.Density;
    }

    [MethodImpl(Compile.Inline)]
    private static double Share(Edge from, Edge to)
    {
        (double mass, double mean) = Between(from, to);
        return mass * mean * mean;
    }

    // The probability is taken from whichever tail keeps the digits.
    [MethodImpl(Compile.Inline)]
    private static (double Mass, double Mean) Between(Edge from, Edge to)
    {
        double mass = from.Place > 0 ? from.Tail - to.Tail : to.Below - from.Below;
        return (mass, Math.Clamp(mass > 0 ? (from.Density - to.Density) / mass : 0, from.Place, to.Place));
    }

    // Tail is the probability beyond the edge, on the side away from zero.
    private readonly struct Edge
    {
        public readonly double Place, Density, Tail;

        [MethodImpl(Compile.Inline)]
        public Edge(double place)
        {
            Place = place;
            if (double.IsInfinity(place))
                return;
            Density = Math.Exp(-place * place / 2 - SignCost.LogSqrtTwoPi);
            Tail = Density / (Math.Abs(place) + SignCost.Excess(Math.Abs(place)));
        }

        public double Below => Place > 0 ? 1 - Tail : Tail;
    }
}
