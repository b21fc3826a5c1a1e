using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>A range of amplitudes for the symbol at one position of a node.</summary>
internal readonly record struct Interval(int Position, float Lower, float Upper);

/// <summary>The two halves of a node, the likelier first.</summary>
internal readonly record struct Branching(Interval First, Interval Second);

/// <summary>Where to split a node that has a free symbol.</summary>
internal static unsafe class BranchChoice
{
    private const float RoundingBias = 12_582_912;

    /// <summary>
    /// At the symbol whose two halves the model expects to lift the bound most: strongly curved, and far from both.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static Branching MostUndecided<T>(Node node, QuadraticModel model)
        where T : struct, ILanes<T>
    {
        float* scores = stackalloc float[Lanes.Padding];
        T best = 0f;
        int extent = node.Extent;
        for (int a = 0; a < extent; a += T.Count)
            best = T.Max(best, Score<T>(node, model, a));
        T.Store(scores, best);
        float top = 0;
        for (int lane = 0; lane < T.Count; lane++)
            top = float.MaxNative(top, scores[lane]);
        for (int a = 0; a < extent; a += T.Count)
        {
            uint found = T.LessMask(top * 0.9999f, Score<T>(node, model, a));
            if (found != 0)
                return At(node, a + BitOperations.TrailingZeroCount(found));
        }
        return FirstFree(node);
    }

    /// <summary>At one free symbol, between the two amplitudes around its z.</summary>
    [MethodImpl(Compile.Inline)]
    public static Branching At(Node node, int position)
    {
        float z = node.Z[position], lower = node.Lower[position], upper = node.Upper[position];
        float nearest = 2 * MathF.Round(z / 2), cut = nearest > lower ? float.MinNative(nearest, upper - 1) : lower + 1;
        Interval below = new(position, lower, cut - 1), above = new(position, cut + 1, upper);
        return z < cut ? new(below, above) : new(above, below);
    }

    /// <summary>At the lowest amplitude of the first free symbol of x: the order in which ties are broken.</summary>
    public static Branching FirstFree(Node node)
    {
        int first = -1;
        for (int a = 0; a < node.Extent; a++)
        {
            if (node.Lower[a] < node.Upper[a] && (first < 0 || node.Columns[a] < node.Columns[first]))
                first = a;
        }
        return new(new(first, node.Lower[first], node.Lower[first]), new(first, node.Lower[first] + 2, node.Upper[first]));
    }

    /// <summary>How far z is from the nearest even number, which lies midway between two amplitudes.</summary>
    [MethodImpl(Compile.Inline)]
    public static T OffCentre<T>(Node node, int position)
        where T : struct, ILanes<T>
    {
        T half = T.Load(node.Z + position) * 0.5f;
        return (half - (half + RoundingBias - RoundingBias)) * 2f;
    }

    [MethodImpl(Compile.Inline)]
    private static T Score<T>(Node node, QuadraticModel model, int position)
        where T : struct, ILanes<T>
    {
        T offset = OffCentre<T>(node, position), curvature = T.Load(model.Diagonal + position) + 1e-20f;
        if (node.Minorant is not null)
            curvature += T.Load(node.Shift + position);
        return T.IfLess(T.Load(node.Lower + position), T.Load(node.Upper + position), curvature * (1.3f - offset * offset), 0f);
    }
}
