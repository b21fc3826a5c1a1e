using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Detectors;

/// <summary>The linear detectors on an OFDM symbol, tone by tone.</summary>
internal static class ToneDetectors
{
    public static int[] Combine(DetectionProblem problem, ToneChannel channel)
    {
        var symbols = new RealSymbols(problem.Modulation);
        return symbols.Slice(Unweighted(problem, channel, symbols).Solve(DivideByDiagonal, needsOnlyDiagonal: true));
    }

    public static int[] ZeroForce(DetectionProblem problem, ToneChannel channel)
    {
        var symbols = new RealSymbols(problem.Modulation);
        return symbols.Slice(Unweighted(problem, channel, symbols).Solve(LeastSquares));
    }

    public static int[] BussgangZeroForce(DetectionProblem problem, ToneChannel channel)
    {
        var symbols = new RealSymbols(problem.Modulation);
        return symbols.Slice(Weighted(problem, channel, symbols, _ => 1).Solve(LeastSquares));
    }

    public static SoftDecision Mmse(DetectionProblem problem, ToneChannel channel)
    {
        var symbols = new RealSymbols(problem.Modulation);
        Evidence[] evidence = Weighted(problem, channel, symbols, BussgangModel.Whitening)
            .Solve((gram, matched) => BussgangPropagation.MmseEvidence(gram, matched, symbols.Energy));
        return new(symbols.Likeliest(evidence), evidence);
    }

    // y = Hx, with the y of the narrowband detectors, and both sides scaled to about 1.
    private static ToneSystems Unweighted(DetectionProblem problem, ToneChannel channel, RealSymbols symbols)
    {
        var model = new ToneModel(problem, channel, symbols);
        double scale = 1 / model.Deviations.Max(), gain = Math.Max(model.Gains.Average(), LinearDetectors.LeastGain);
        bool takesSigns = problem.Observation.HasOnlySigns && problem.Modulation == Modulation.Qpsk;
        double[] gains = Array.ConvertAll(model.Deviations, deviation => takesSigns ? 1 : scale * deviation / gain);
        return new(channel, symbols, Array.ConvertAll(gains, _ => scale), model.Readings, gains);
    }

    // u = Ax, with each antenna's rows times a factor that follows from the variance of its w.
    private static ToneSystems Weighted(
        DetectionProblem problem, ToneChannel channel, RealSymbols symbols, Converter<double, double> factorOf)
    {
        var model = new ToneModel(problem, channel, symbols);
        double[] factors = Array.ConvertAll(model.Disturbances, factorOf);
        double[] weights = [.. factors.Select((factor, antenna) => factor * model.Gains[antenna] / model.Deviations[antenna])];
        return new(channel, symbols, weights, model.Readings, factors);
    }

    private static double[] DivideByDiagonal(double[][] gram, double[] matched)
    {
        for (int k = 0; k < matched.Length; k++)
            matched[k] = gram[k][k] > 0 ? matched[k] / gram[k][k] : 0;
        return matched;
    }

    // As in ZeroForcing: a tiny ridge and one refinement give the pseudo-inverse, whatever the rank.
    [MethodImpl(Compile.Hot)]
    private static double[] LeastSquares(double[][] gram, double[] matched)
    {
        double ridge = double.Epsilon;
        for (int k = 0; k < matched.Length; k++)
            ridge += 1e-11 * gram[k][k];
        for (int k = 0; k < matched.Length; k++)
            gram[k][k] += ridge;
        Dense.Factor(gram, 1e-6 * ridge);
        Dense.Solve(gram, matched);
        double[] correction = [.. matched];
        Dense.Solve(gram, correction);
        DoubleKernels.AddScaled(matched, ridge, correction);
        return matched;
    }
}
