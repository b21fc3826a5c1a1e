using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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

    /// <summary>
    /// Puts each knee at its sample, with the largest γ that stays below the term up to the top. Returns Σ γ · reach².
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static float Fit(ScaledProblem problem, float* samples, float* tops, float* knees, float* gammas)
    {
        T spread = 0f;
        for (nint i = 0, rows = problem.PaddedRows; i < rows; i += T.Count)
        {
            T here = T.Load(samples + i), top = T.Max(T.Load(tops + i), here + ShortestRise), rise = top - here;
            T value = SignTerms<T>.At(here, out T omega, out _), far = SignTerms<T>.At(top, out _, out _), drop = omega * rise;
            T gamma = T.Max((far + drop) * (1 - KernelError) - value * (1 + KernelError), 0f) * 2f / (rise * rise);
            T width = T.Load(problem.Width + i);
            gamma = T.IfLess(width, ScaledProblem.Unbounded, GammaOfBin(width), gamma);
            T.Store(knees + i, T.IfLess(width, ScaledProblem.Unbounded, NoKnee, here));
            T.Store(gammas + i, gamma);
            T reach = T.Load(problem.Reach + i);
            spread = T.MultiplyAdd(gamma * reach, reach, spread);
        }
        return T.Sum(spread);
    }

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
