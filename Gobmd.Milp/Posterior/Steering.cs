using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Moves a node's z to where its bound is tight. That is the minimum of f less the entropy of symbols with the means z; here a
/// parabola stands in for the entropy, and a chord for the prior. Nothing that is proven rests on it.
/// </summary>
internal sealed unsafe class Steering<T>
    where T : struct, ILanes<T>
{
    // The parabola's curvature, times the variance of a uniform choice.
    private const float Stiffness = 1.3f;

    private const int MostSweeps = 24;

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly int levels, stride;
    private readonly float* hessian, compact, scratch, stiffness, pull, reach, expected, previous;

    public Steering(ScaledProblem scaled, int levels)
    {
        (this.scaled, this.levels, stride) = (scaled, levels, Lanes.Pad(scaled.Columns));
        memory = new AlignedBlock((2 * stride + 6) * stride + 4 * scaled.PaddedRows);
        hessian = memory.Take(stride * stride);
        compact = memory.Take(stride * stride);
        scratch = memory.Take(4 * scaled.PaddedRows);
        Diagonal = memory.Take(stride);
        stiffness = memory.Take(stride);
        pull = memory.Take(stride);
        reach = memory.Take(stride);
        expected = memory.Take(stride);
        previous = memory.Take(stride);
    }

    /// <summary>Roughly ∂²f/∂x² for each symbol.</summary>
    public float* Diagonal { get; }

    public bool HasPrior { get; set; }

    /// <summary>Forgets the Hessian, so that no search depends on those before it.</summary>
    public void Reset()
    {
        new Span<float>(hessian, stride * stride).Clear();
        new Span<float>(Diagonal, stride).Clear();
    }

    /// <summary>Takes the Hessian anew among the node's live symbols.</summary>
    [MethodImpl(Compile.Hot)]
    public void Renew(MassNode node, float* curvatures)
    {
        int* live = node.Live;
        int count = node.LiveCount;
        MatrixKernels<T>.Gram(scaled, live, count, curvatures, compact, stride, scratch);
        for (int a = 0; a < count; a++)
        {
            float* from = compact + a * stride, to = hessian + live[a] * stride;
            for (int b = 0; b < count; b++)
                to[live[b]] = from[b];
            Diagonal[live[a]] = from[a];
        }
    }

    /// <summary>Takes on the node's ranges. The members below need it.</summary>
    [MethodImpl(Compile.Hot)]
    public void Frame(MassNode node)
    {
        for (nint j = 0; j < stride; j += T.Count)
        {
            T lower = T.Load(node.Lower + j), upper = T.Load(node.Upper + j), range = T.Max(upper - lower, 2f);
            T curvature = levels == 2 ? Stiffness : 12 * Stiffness / (range * (range + 4f));
            T.Store(stiffness + j, curvature);
            T.Store(pull + j, curvature * (lower + upper) * -0.5f);
        }
        for (int k = 0; HasPrior && k < node.LiveCount; k++)
        {
            int j = node.Live[k], lower = (int)node.Lower[j], upper = (int)node.Upper[j];
            float* costs = node.Costs + j;
            float rise = costs[(upper + levels - 1) / 2 * stride] - costs[(lower + levels - 1) / 2 * stride];
            pull[j] += rise / Math.Max(2, upper - lower);
        }
    }

    /// <summary>Brings z into the box and towards the model's minimum, by coordinate descent.</summary>
    [MethodImpl(Compile.Hot)]
    public void Step(MassNode node)
    {
        float* z = node.Z, lower = node.Lower, upper = node.Upper, slope = expected;
        nint count = stride;
        for (nint j = 0; j < count; j += T.Count)
        {
            T.Store(previous + j, T.Load(z + j));
            T.Store(slope + j, T.Load(node.Gradient + j) + T.Load(pull + j));
            T.Store(reach + j, 1f / (T.Load(Diagonal + j) + T.Load(stiffness + j)));
        }
        T worthwhile = 0.05f + 2e-4f * node.Tangents.Value;
        for (int sweep = 0, moves = 1; sweep < MostSweeps && (moves > 0 || sweep == 1); sweep++)
        {
            moves = 0;
            for (nint first = 0; first < count; first += T.Count)
            {
                T here = T.Load(z + first), low = T.Load(lower + first), high = T.Load(upper + first), unit = T.Load(reach + first);
                T free = here - unit * T.MultiplyAdd(T.Load(stiffness + first), here, T.Load(slope + first));
                T move = T.Max(low, T.Min(free, high)) - here;
                uint due = sweep == 0 ? T.LessMask(here, low) | T.LessMask(high, here) : T.LessMask(worthwhile * unit, move * move);
                for (; due != 0; due &= due - 1, moves++)
                {
                    nint j = first + BitOperations.TrailingZeroCount(due);
                    float from = z[j], wanted = from - reach[j] * (stiffness[j] * from + slope[j]);
                    z[j] = float.MaxNative(lower[j], float.MinNative(wanted, upper[j]));
                    MatrixKernels<T>.AddScaled(slope, slope, z[j] - from, hessian + j * count, (int)count);
                }
            }
        }
    }

    /// <summary>Takes back all but a share of the last step.</summary>
    [MethodImpl(Compile.Hot)]
    public void Shorten(MassNode node, float share)
    {
        for (nint j = 0; j < stride; j += T.Count)
            T.Store(node.Z + j, T.MultiplyAdd(T.Load(node.Z + j) - T.Load(previous + j), share, T.Load(previous + j)));
    }

    /// <summary>What is being minimised, at z, and the most by which any other point can be lower.</summary>
    [MethodImpl(Compile.Hot)]
    public (float Value, float Slack) Survey(MassNode node)
    {
        T value = 0f, slack = 0f;
        for (nint j = 0; j < stride; j += T.Count)
        {
            T z = T.Load(node.Z + j), bend = T.Load(stiffness + j) * z, slope = T.Load(node.Gradient + j) + T.Load(pull + j) + bend;
            value = T.MultiplyAdd(T.MultiplyAdd(bend, 0.5f, T.Load(pull + j)), z, value);
            slack += T.Max(slope * (z - T.Load(node.Lower + j)), slope * (z - T.Load(node.Upper + j)));
        }
        var sums = T.Sums(value, slack, slack, slack);
        return (node.Tangents.Value + sums[0], sums[1]);
    }
}
