using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>Detectors that slice a matched filter's or a pseudo-inverse's output.</summary>
internal static class LinearDetectors
{
    /// <summary>Keeps y finite for thresholds that no sample ever passes.</summary>
    public const double LeastGain = 1e-100;

    /// <summary>h_kᵀy/‖h_k‖² for each column.</summary>
    [MethodImpl(Compile.Hot)]
    public static int[] Combine(DetectionProblem problem)
    {
        if (problem.ExtendedFeature is null)
            return problem.Alphabet.Slice(MatchedFilter.OfBins(problem));
        var symbols = new RealSymbols(problem.Modulation);
        problem = symbols.Restate(problem);
        IChannelOperator channel = problem.Operator;
        double[] estimate = MatchedFilter.Of(channel, Samples(problem)), column = new double[channel.Rows];
        double scale = MatchedFilter.Scale(channel);
        for (int j = 0; j < estimate.Length; j++)
        {
            channel.CopyColumn(j, column);
            Dense.Scale(column, scale);
            estimate[j] = estimate[j] * scale / DoubleKernels.Dot(column, column);
        }
        return symbols.Slice(estimate);
    }

    /// <summary>H†y.</summary>
    public static int[] ZeroForce(DetectionProblem problem)
    {
        if (problem.ExtendedFeature is null)
            return ZeroForcing.Detect(problem);
        var symbols = new RealSymbols(problem.Modulation);
        problem = symbols.Restate(problem);
        return symbols.Slice(ZeroForcing.Estimate(problem.Channel, Samples(problem)));
    }

    /// <summary>A†u, in the terms of <see cref="BussgangModel"/>.</summary>
    public static int[] BussgangZeroForce(DetectionProblem problem)
    {
        var symbols = new RealSymbols(problem.Modulation);
        var model = new BussgangModel(symbols.Restate(problem));
        return symbols.Slice(ZeroForcing.Estimate(model.EffectiveChannel(), model.Readings));
    }

    // y past one-bit QPSK: each bin's mean, divided by the mean gain so that QAM amplitudes come out at their size.
    private static double[] Samples(DetectionProblem problem)
    {
        var model = new BussgangModel(problem);
        double gain = Math.Max(model.Gains.Average(), LeastGain);
        return [.. model.Deviations.Zip(model.Readings, (deviation, reading) => deviation * reading / gain)];
    }
}
