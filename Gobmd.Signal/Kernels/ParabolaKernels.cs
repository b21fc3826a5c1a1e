using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Terms that follow a parabola past a knee. Such a term is below the true one up to the row's top, and has at least the
/// parabola's curvature γ everywhere.
/// </summary>
internal static unsafe class ParabolaKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>The share of γ that a bound may count on. The rest absorbs errors in slopes and in the samples.</summary>
    public const float UsableShare = 1 - 1f / 128;

    private const float NoKnee = 1e18f, ShortestRise = 0.25f, KernelError = 2e-4f;
    private const float NearMiddle = 0.125f, WidestCurvedMiddle = 12, QuotientError = 2e-3f;

    /// <summary>
    /// Puts each knee at its sample, with the largest γ that stays below the term up to the top. Returns Σ γ · reach².
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static float Fit(ScaledProblem problem, float* samples, float* tops, float* knees, float* gammas)
    {
        T spread = 0f;
        for (nint i = 0, rows = problem.PaddedRows; i < rows; i += T.Count)
        {
            T here = T.Load(samples + i), width = T.Load(problem.Width + i);
            T gamma = T.IfLess(width, ScaledProblem.Unbounded, GammaOfBin(width), GammaOfSign(here, T.Load(tops + i)));
            T.Store(knees + i, T.IfLess(width, ScaledProblem.Unbounded, NoKnee, here));
            T.Store(gammas + i, gamma);
            T reach = T.Load(problem.Reach + i);
            spread = T.MultiplyAdd(gamma * reach, reach, spread);
        }
        return T.Sum(spread);
    }

    /// <summary>
    /// For parabolas that touch the terms at their samples and have no knee: the largest γ that stays below a bounded bin's term
    /// everywhere, and below a sign's up to the top. Returns Σ γ · reach².
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static float FitTouching(ScaledProblem problem, float* samples, float* tops, float* gammas)
    {
        T spread = 0f;
        for (nint i = 0, rows = problem.PaddedRows; i < rows; i += T.Count)
        {
            T here = T.Load(samples + i), reach = T.Load(problem.Reach + i);
            T ofBin = TouchingGammaOfBin(here, problem.Width + i, problem.Floor + i, out _);
            T gamma = T.IfLess(T.Load(problem.Width + i), ScaledProblem.Unbounded, ofBin, GammaOfSign(here, T.Load(tops + i)));
            T.Store(gammas + i, gamma);
            spread = T.MultiplyAdd(gamma * reach, reach, spread);
        }
        return T.Sum(spread);
    }

    /// <summary>The share of all terms' curvature that such parabolas keep under the bounded bins alone.</summary>
    [MethodImpl(Compile.Hot)]
    public static float ShareOfBins(ScaledProblem problem, float* samples)
    {
        T kept = 0f, all = 0f;
        for (nint i = 0, rows = problem.PaddedRows; i < rows; i += T.Count)
        {
            T gamma = TouchingGammaOfBin(T.Load(samples + i), problem.Width + i, problem.Floor + i, out T curvature);
            kept += T.IfLess(T.Load(problem.Width + i), ScaledProblem.Unbounded, gamma, 0f);
            all += curvature;
        }
        return T.Sum(kept) / T.Sum(all);
    }

    /// <summary>
    /// What a bound loses if its samples are so many roundings from where they should be. Half of the γ that it does not count on
    /// pays for a drift e, at a cost of γe² / (that share) / 2.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static float DriftError(float roundings, float spread) =>
        roundings * Lanes.UnitRoundoff * (roundings * Lanes.UnitRoundoff) * spread / (1 - UsableShare);

    /// <summary>A bounded bin needs no top: its curvature is 1 less a variance of at most w²/12.</summary>
    [MethodImpl(Compile.Inline)]
    public static T GammaOfBin(T width) => T.Max(T.MultiplyAdd(width * width, -1.001f / 12, 1f), 0f);

    /// <summary>As <see cref="ObjectiveKernels{T}.Tangents"/>, for the bent terms.</summary>
    [MethodImpl(Compile.Inline)]
    public static TangentSum Tangents(
        ScaledProblem problem, float* s, float* basePoint, float* knees, float* gammas, float* slopes, float* curvatures) =>
        problem.HasBoundedBins
            ? Tangents<BinTerms<T>>(problem, s, basePoint, knees, gammas, slopes, curvatures)
            : Tangents<SignTerms<T>>(problem, s, basePoint, knees, gammas, slopes, curvatures);

    [MethodImpl(Compile.Inline)]
    private static T GammaOfSign(T here, T top)
    {
        top = T.Max(top, here + ShortestRise);
        T rise = top - here, value = SignTerms<T>.At(here, out T omega, out _), far = SignTerms<T>.At(top, out _, out _);
        return T.Max((far + omega * rise) * (1 - KernelError) - value * (1 + KernelError), 0f) * 2f / (rise * rise);
    }

    // At t from the middle of the bin, γ = g′(t)/t. Near the middle that quotient loses its digits, and g″(0) stands in: it is
    // w·φ(w/2)·e^g(0), and g(0) ≥ g(t) − t²/2.
    [MethodImpl(Compile.Inline)]
    private static T TouchingGammaOfBin(T here, float* width, float* floor, out T curvature)
    {
        T w = T.Load(width), half = w * 0.5f, off = T.Abs(here - half);
        T value = BinTerms<T>.At(here, width, floor, out T slope, out curvature);
        T exponent = T.MultiplyAdd(T.MultiplyAdd(half, half, off * off), 0.5f, (float)SignCost.LogSqrtTwoPi) - value;
        T atMiddle = T.IfLess(w, WidestCurvedMiddle, w * VectorMath<T>.ExpOfMinus(exponent), 0f);
        T gamma = T.IfLess(off, NearMiddle, atMiddle, T.Abs(slope) / off) * (1 - QuotientError);
        return T.IfLess(w, ScaledProblem.NarrowBin, GammaOfBin(w), T.Max(gamma, GammaOfBin(w)));
    }

    [MethodImpl(Compile.Hot)]
    private static TangentSum Tangents<TTerms>(
        ScaledProblem problem, float* s, float* basePoint, float* knees, float* gammas, float* slopes, float* curvatures)
        where TTerms : ITerms<T>
    {
        Vector128<float> sums = default;
        float* width = problem.Width, floor = problem.Floor, reach = problem.Reach;
        for (nint i = 0, rows = problem.PaddedRows; i < rows;)
        {
            T value = 0f, rise = 0f, sensitivity = 0f, size = 0f;
            for (nint end = Math.Min(i + Lanes.RowsPerRun, rows); i < end; i += T.Count)
            {
                T here = T.Load(s + i), at = T.Min(here, T.Load(knees + i)), past = here - at, gamma = T.Load(gammas + i);
                T term = TTerms.At(at, width + i, floor + i, out T atKnee, out T curvature), turn = gamma * past;
                T slope = atKnee + turn;
                size += term;
                value += T.MultiplyAdd(past, T.MultiplyAdd(turn, 0.5f, atKnee), term);
                rise = T.MultiplyAdd(slope, T.Load(basePoint + i) - here, rise);
                sensitivity = T.MultiplyAdd(T.Abs(atKnee) + turn, T.Load(reach + i) + past, sensitivity);
                T.Store(slopes + i, slope);
                T.Store(curvatures + i, T.IfLess(0f, past, gamma, curvature));
            }
            sums += T.Sums(value, value + rise, sensitivity, size);
        }
        return new(sums[0], sums[1], sums[2], sums[3]);
    }
}
