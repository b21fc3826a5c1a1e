using Gobmd.Signal;

namespace Gobmd.Milp.Solving;

/// <summary>
/// A constellation of two points, m − d and m + d, as the real binary problem that it is. The channel is H·d, H·m joins the
/// dither, and the indices 0 and 1 are the amplitudes −1 and +1, which keeps the order of ties and inverts each bit.
/// </summary>
internal static class TwoPoints
{
    // Up to this many σ, rounding H·d and H·m moves a sample by less than a plain dot product may.
    private const double Reach = ExactObjective.PlainReach / 10;

    /// <summary>Whether the solve is better off on the binary problem. <c>exhaustive</c> stays a check on that.</summary>
    public static bool Suits(DetectionProblem problem, MlOptions options)
    {
        if (problem.Alphabet is not { IsGrid: false, Size: 2 } || options.Constraints.Count > 0)
            return false;
        return options.Engine is MlEngine.Scip or MlEngine.Tree && (IsExact(problem.Alphabet) || IsWithinReach(problem));
    }

    public static DetectionProblem ToBinary(DetectionProblem problem)
    {
        (Channel channel, int users) = (problem.Channel, problem.SymbolCount);
        ReadOnlySpan<double> real = problem.Alphabet.Coordinates(0), imaginary = problem.Alphabet.Coordinates(1);
        double middleReal = (real[0] + real[1]) / 2, middleImaginary = (imaginary[0] + imaginary[1]) / 2;
        double halfReal = (real[1] - real[0]) / 2, halfImaginary = (imaginary[1] - imaginary[0]) / 2;
        bool isCentred = middleReal == 0 && middleImaginary == 0;
        double[] entries = new double[channel.Rows * users], dither = new double[isCentred ? 0 : channel.Rows];
        for (int i = 0; i < channel.Rows; i++)
        {
            ReadOnlySpan<double> row = channel.Row(i);
            double shift = 0;
            for (int user = 0; user < users; user++)
            {
                entries[i * users + user] = row[user] * halfReal + row[users + user] * halfImaginary;
                shift += row[user] * middleReal + row[users + user] * middleImaginary;
            }
            if (!isCentred)
                dither[i] = problem.Observation.Shift(i) - shift;
        }
        var binary = new Channel(channel.Rows, users, entries);
        return DetectionProblem.Quantized(binary, Quantizer.OneBit, new int[channel.Rows], problem.Observation.Noise)
            .With(problem.Observation with
            {
                Dither = isCentred ? problem.Observation.Dither : [.. dither],
                RoundedSize = IsExact(problem.Alphabet) ? 0 : problem.LargestSample + LargestDither(problem),
            })
            .WithPrior(Inverted(problem.Prior.AsSpan()))
            .WithFixedSymbols([.. problem.FixedSymbols.Select(index => index < 0 ? 0 : Amplitude(index))]);
    }

    public static MlOptions ToBinary(MlOptions options) =>
        options.StartingPoint is null ? options : options with { StartingPoint = [.. options.StartingPoint.Select(Amplitude)] };

    /// <summary>A result of the binary problem as one of the problem itself, on which it is scored again.</summary>
    public static MlResult FromBinary(MlResult binary, DetectionProblem problem)
    {
        int[] indices = Indices(binary.Symbols);
        double objective = ExactObjective.Of(problem, indices), bound = Math.Min(binary.LowerBound, objective);
        return new(binary.Status, indices, problem, objective, bound, Inverted(binary.Llr), binary.Statistics)
        {
            LlrError = binary.LlrError,
        };
    }

    public static int[] Indices(int[] amplitudes) => Array.ConvertAll(amplitudes, amplitude => (amplitude + 1) / 2);

    private static int Amplitude(int index) => 2 * index - 1;

    // Subtracting leaves no negative zero.
    private static double[] Inverted(ReadOnlySpan<double> llr) => Array.ConvertAll(llr.ToArray(), each => 0 - each);

    // The points 1 and −1, for which nothing is rounded.
    private static bool IsExact(Alphabet alphabet) =>
        alphabet.Coordinates(0) is [1, -1] or [-1, 1] && alphabet.Coordinates(1) is [0, 0];

    private static bool IsWithinReach(DetectionProblem problem) =>
        problem.LargestSample <= Reach && LargestDither(problem) <= Reach;

    private static double LargestDither(DetectionProblem problem) =>
        problem.Dither.Select(Math.Abs).DefaultIfEmpty().Max() / problem.LeastSigma;
}
