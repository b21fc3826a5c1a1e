using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Kernels;

/// <summary>The sum of the tangents to all terms at one point s.</summary>
/// <param name="Value">The sum at s itself, which is f there.</param>
/// <param name="AtBase">The sum at the base point.</param>
/// <param name="Sensitivity">Σ |slope_i| · reach_i: how far relative errors in s can move the sum.</param>
/// <param name="Size">The sum of the values that the kernel gave, to which its own error is relative.</param>
internal readonly record struct TangentSum(float Value, float AtBase, float Sensitivity, float Size);

/// <summary>Sums of the terms over all rows.</summary>
internal static unsafe class ObjectiveKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>The tangents at <paramref name="s"/>; each row's slope and curvature are written out.</summary>
    [MethodImpl(Compile.Inline)]
    public static TangentSum Tangents(ScaledProblem problem, float* s, float* basePoint, float* slopes, float* curvatures) =>
        problem.HasBoundedBins
            ? Tangents<BinTerms<T>>(problem, s, basePoint, slopes, curvatures)
            : Tangents<SignTerms<T>>(problem, s, basePoint, slopes, curvatures);

    /// <summary>
    /// The most by which single precision can raise a bound that is built on these tangents: the kernel's own error, and
    /// one unit for each rounding on the longest chains that lead to the bound. docs/method.md counts them.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static float Allowance(ScaledProblem problem, TangentSum sum)
    {
        int roundings = problem.Columns + problem.Columns / T.Count + 3 * RoundingsPerRowSum(problem) + 48;
        return roundings * Lanes.UnitRoundoff * (sum.Sensitivity + sum.Size) + ScaledProblem.TangentError * sum.Size;
    }

    /// <summary>The longest chain of additions within one lane, in a sum over the rows.</summary>
    [MethodImpl(Compile.Inline)]
    public static int RoundingsPerRowSum(ScaledProblem problem) =>
        Math.Min(problem.PaddedRows, Lanes.RowsPerRun) / T.Count + problem.PaddedRows / Lanes.RowsPerRun;

    /// <summary>f at s + length · direction.</summary>
    [MethodImpl(Compile.Inline)]
    public static float ValueAlong(ScaledProblem problem, float* s, float* direction, float length) =>
        problem.HasBoundedBins
            ? ValueAlong<BinTerms<T>>(problem, s, direction, length)
            : ValueAlong<SignTerms<T>>(problem, s, direction, length);

    [MethodImpl(Compile.Hot)]
    private static TangentSum Tangents<TTerms>(
        ScaledProblem problem, float* s, float* basePoint, float* slopes, float* curvatures)
        where TTerms : ITerms<T>
    {
        Vector128<float> sums = default;
        float* width = problem.Width, floor = problem.Floor, reach = problem.Reach;
        for (nint i = 0, rows = problem.PaddedRows; i < rows;)
        {
            T value = 0f, rise = 0f, sensitivity = 0f;
            for (nint end = Math.Min(i + Lanes.RowsPerRun, rows); i < end; i += T.Count)
            {
                T here = T.Load(s + i);
                value += TTerms.At(here, width + i, floor + i, out T slope, out T curvature);
                rise = T.MultiplyAdd(slope, T.Load(basePoint + i) - here, rise);
                sensitivity = T.MultiplyAdd(T.Abs(slope), T.Load(reach + i), sensitivity);
                T.Store(slopes + i, slope);
                T.Store(curvatures + i, curvature);
            }
            sums += T.Sums(value, value + rise, sensitivity, sensitivity);
        }
        return new(sums[0], sums[1], sums[2], sums[0]);
    }

    [MethodImpl(Compile.Hot)]
    private static float ValueAlong<TTerms>(ScaledProblem problem, float* s, float* direction, float length)
        where TTerms : ITerms<T>
    {
        T value = 0f, step = length;
        float* width = problem.Width, floor = problem.Floor;
        for (nint i = 0, rows = problem.PaddedRows; i < rows; i += T.Count)
            value += TTerms.At(T.MultiplyAdd(step, T.Load(direction + i), T.Load(s + i)), width + i, floor + i, out _, out _);
        return T.Sum(value);
    }
}
