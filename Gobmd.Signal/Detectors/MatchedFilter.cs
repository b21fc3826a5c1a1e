using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>Hᵀy, scaled so that no size of H makes it overflow.</summary>
internal static class MatchedFilter
{
    /// <summary>What the outputs are multiplied by.</summary>
    public static double Scale(IChannelOperator channel) => 1 / Math.Max(channel.LargestRowSum, 1e-300);

    /// <summary>Hᵀy times <see cref="Scale"/>. It overwrites y.</summary>
    public static double[] Of(IChannelOperator channel, double[] y)
    {
        var x = new double[channel.Columns];
        Dense.Scale(y, Scale(channel));
        channel.ApplyTransposed(y, x);
        return x;
    }

    /// <summary>For y = r; or with several bits, each bin's distance from the middle of its converter.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] OfBins(DetectionProblem problem)
    {
        Observation seen = problem.Observation;
        var sides = new double[seen.Count];
        for (int i = 0; i < sides.Length; i++)
            sides[i] = 2 * seen.Bins[i] - seen.Converter(i).Thresholds.Length;
        return Of(problem.Operator, sides);
    }
}
