using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>Detectors that slice a matched filter's or a pseudo-inverse's output.</summary>
internal static class LinearDetectors
{
    /// <summary>h_kᵀy/‖h_k‖² for each column.</summary>
    [MethodImpl(Compile.Hot)]
    public static int[] Combine(DetectionProblem problem)
    {
        Channel channel = problem.Channel;
        if (problem.ExtendedFeature is null)
            return Workspace.Signs(Workspace.MatchedFilter(problem));
        double[] samples = Samples(problem), matched = new double[channel.Columns], energy = new double[channel.Columns];
        double scale = 1 / Math.Max(channel.LargestRowSum, 1e-300);
        for (int i = 0; i < samples.Length; i++)
        {
            ReadOnlySpan<double> row = channel.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                double entry = scale * row[j];
                matched[j] += entry * (scale * samples[i]);
                energy[j] += entry * entry;
            }
        }
        return [.. matched.Zip(energy, (sum, size) => problem.Modulation.Slice(sum / size))];
    }

    /// <summary>H†y.</summary>
    public static int[] ZeroForce(DetectionProblem problem) => problem.ExtendedFeature is null
        ? ZeroForcing.Detect(problem)
        : Array.ConvertAll(ZeroForcing.Estimate(problem.Channel, Samples(problem)), problem.Modulation.Slice);

    /// <summary>A†u, in the terms of <see cref="BussgangModel"/>.</summary>
    public static int[] BussgangZeroForce(DetectionProblem problem)
    {
        var model = new BussgangModel(problem);
        return Array.ConvertAll(ZeroForcing.Estimate(model.EffectiveChannel(), model.Readings), problem.Modulation.Slice);
    }

    // y past one-bit QPSK: each bin's mean, divided by the mean gain so that QAM amplitudes come out at their size.
    private static double[] Samples(DetectionProblem problem)
    {
        var model = new BussgangModel(problem);
        double gain = Math.Max(model.Gains.Average(), 1e-100);
        return [.. model.Deviations.Zip(model.Readings, (deviation, reading) => deviation * reading / gain)];
    }
}
