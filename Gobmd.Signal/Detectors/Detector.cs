using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Detectors;

/// <summary>The approximate detectors. None depends on the common scale of H and σ, and each answers at any SNR.</summary>
/// <remarks>
/// Unless it says otherwise, each takes any constellation, quantiser and dither, but no priors or fixed symbols. The four linear
/// ones work tone by tone on a wideband problem.
/// </remarks>
public static class Detector
{
    internal const double DefaultNml2Ratio = 2, DefaultHotmlOffset = 0.5;
    internal const int DefaultNml2Candidates = 4096;

    /// <summary><c>mrc</c>: maximum-ratio combining, sgn(Hᵀr).</summary>
    public static IDetector Mrc { get; } = Linear("mrc", LinearDetectors.Combine, ToneDetectors.Combine);

    /// <summary><c>zf</c>: zero forcing, sgn(H†r).</summary>
    public static IDetector Zf { get; } = Linear("zf", LinearDetectors.ZeroForce, ToneDetectors.ZeroForce);

    /// <summary><c>bzf</c>: zero forcing on the Bussgang model's channel.</summary>
    public static IDetector Bzf { get; } = Linear("bzf", LinearDetectors.BussgangZeroForce, ToneDetectors.BussgangZeroForce);

    /// <summary><c>bmmse</c>: the Bussgang linear MMSE estimate, sliced. Gives LLRs.</summary>
    public static IDetector Bmmse { get; } =
        new Soft("bmmse", LackedWithoutPriors, ByBandwidth(BussgangPropagation.Mmse, ToneDetectors.Mmse));

    /// <summary><c>bep</c>: expectation propagation on the Bussgang model. Narrowband only, and gives LLRs.</summary>
    public static IDetector Bep { get; } = new Soft("bep", LackedByNarrowband, BussgangPropagation.Detect);

    /// <summary><c>nml</c>: the near-ML detector of Choi, Mo and Heath (2016). One-bit QPSK only.</summary>
    public static IDetector Nml { get; } = new Approximate("nml", "", LackedByOneBit, NearMl.Detect);

    /// <summary><c>gamp</c>: damped generalised approximate message passing. Narrowband only, and gives LLRs.</summary>
    public static IDetector Gamp { get; } = new Soft("gamp", LackedByNarrowband, MessagePassing.Detect);

    /// <summary>
    /// <c>ep</c>: expectation propagation on the converters' exact likelihood. Takes every problem, and gives LLRs.
    /// </summary>
    public static IDetector Ep { get; } = new PropagationDetector();

    /// <summary>
    /// <c>floor</c>: a lower bound on the bit error rate of every detector, at any size. It runs only in a study without a code,
    /// which tells it the true channel and what was sent; its <see cref="IDetector.Detect"/> throws.
    /// </summary>
    public static IDetector Floor { get; } = new FloorDetector();

    /// <summary><c>nml2</c>: two-stage nML, which searches the symbols near the nML estimate. One-bit QPSK only.</summary>
    /// <param name="ratio">A user's symbol is a candidate if it is less than this many times as far as the nearest.</param>
    /// <param name="maxCandidates">The most vectors to try; the farthest symbols are dropped first.</param>
    public static IDetector Nml2(double ratio = DefaultNml2Ratio, int maxCandidates = DefaultNml2Candidates)
    {
        if (!(ratio >= 1 && double.IsFinite(ratio)))
            throw Require.Fault($"The ratio of nml2 must be finite and at least 1, but is {ratio}.");
        if (maxCandidates < 1)
            throw Require.Fault($"nml2 needs at least one candidate, not {maxCandidates}.");
        string settings = FormattableString.Invariant($"ratio={ratio}, maxCandidates={maxCandidates}");
        return new Approximate(
            "nml2", settings, LackedByOneBit, problem => TwoStageNearMl.Detect(problem, ratio, maxCandidates));
    }

    /// <summary><c>hotml</c>: the homotopy detector of Shao and Ma (2021). One-bit QPSK only.</summary>
    /// <param name="sigmaOffset">Added to σ, in units of the RMS size of a complex entry of H. Its authors use 0.5.</param>
    public static IDetector Hotml(double sigmaOffset = DefaultHotmlOffset)
    {
        if (sigmaOffset is not (>= 0 and <= 1000))
            throw Require.Fault($"The sigma offset of hotml must be between 0 and 1000, but is {sigmaOffset}.");
        string settings = FormattableString.Invariant($"sigmaOffset={sigmaOffset}");
        return new Approximate("hotml", settings, LackedByOneBit, problem => Homotopy.Detect(problem, sigmaOffset));
    }

    private static Approximate Linear(
        string name, Func<DetectionProblem, int[]> narrowband, Func<DetectionProblem, ToneChannel, int[]> wideband) =>
        new(name, "", LackedWithoutPriors, ByBandwidth(narrowband, wideband));

    private static Func<DetectionProblem, T> ByBandwidth<T>(
        Func<DetectionProblem, T> narrowband, Func<DetectionProblem, ToneChannel, T> wideband) =>
        problem => problem.Operator is ToneChannel tones ? wideband(problem, tones) : narrowband(problem);

    private static string? LackedByOneBit(DetectionProblem problem) => LackedTones(problem) ?? problem.ExtendedFeature;

    private static string? LackedByNarrowband(DetectionProblem problem) => LackedTones(problem) ?? LackedWithoutPriors(problem);

    private static string? LackedTones(DetectionProblem problem) =>
        problem.Operator is ToneChannel ? "`tones`. Use mrc, zf, bzf, bmmse, ep or floor" : null;

    private static string? LackedWithoutPriors(DetectionProblem problem) =>
        !problem.Prior.IsEmpty ? "priors" : !problem.FixedSymbols.IsEmpty ? "fixed symbols" : null;

    private class Approximate(
        string name, string settings, Func<DetectionProblem, string?> lackedFeature, Func<DetectionProblem, int[]> detect)
        : IDetector
    {
        public string Name => name;

        public string Settings => settings;

        public void RequireSupport(DetectionProblem problem)
        {
            ArgumentNullException.ThrowIfNull(problem);
            if (lackedFeature(problem) is string feature)
                throw new NotSupportedException($"The detector {name} does not support {feature}.");
        }

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
        {
            RequireSupport(problem);
            return new(detect(problem));
        }
    }

    private sealed class Soft : Approximate, IDetector
    {
        private readonly Func<DetectionProblem, SoftDecision> judge;

        public Soft(string name, Func<DetectionProblem, string?> lackedFeature, Func<DetectionProblem, SoftDecision> judge)
            : base(name, "", lackedFeature, problem => judge(problem).Symbols) => this.judge = judge;

        public bool GivesLlr => true;

        public Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken)
        {
            RequireSupport(problem);
            SoftDecision decision = judge(problem);
            return new(decision.Symbols) { Llr = new RealSymbols(problem.Modulation).Llr(decision.Evidence) };
        }
    }
}
