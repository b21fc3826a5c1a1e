using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Moves each node's z to where its bound is tight. That is the minimum of f less the entropy of symbols with the means z; here a
/// parabola stands in for the entropy, and a chord for the prior. Nothing that is proven rests on it.
/// </summary>
internal sealed unsafe class Steering<T>
    where T : struct, ILanes<T>
{
    // The parabola's curvature times the variance of a uniform choice. Half of this would fit the entropy; a z nearer the
    // middle bounds the unlikely amplitudes better, and most of the doubt is theirs.
    private const float Stiffness = 2.6f;

    // A step whose square in the model's metric is well under this teaches nothing, and needs no second sweep.
    private const float SmallStep = 2;

    private const int MostSweeps = 3;

    private readonly NodeBatch<T> batch;
    private readonly LanePrior<T> prior;
    private readonly SharedModel<T> model;
    private readonly AlignedBlock memory;

    // For each symbol: the step, the gradient before it, the slope and curvature of the parabola plus the chord, and the
    // reciprocal of the whole curvature. Then the step's square in the model's metric.
    private readonly float* steps, oldGradient, pull, stiffness, reach, length;

    public Steering(NodeBatch<T> batch, LanePrior<T> prior, SharedModel<T> model, int columns)
    {
        this.batch = batch;
        this.prior = prior;
        this.model = model;
        memory = new AlignedBlock(5 * Lanes.Pad(columns * T.Count) + Lanes.Padding);
        steps = memory.Take(columns * T.Count);
        oldGradient = memory.Take(columns * T.Count);
        pull = memory.Take(columns * T.Count);
        stiffness = memory.Take(columns * T.Count);
        reach = memory.Take(columns * T.Count);
        length = memory.Take(T.Count);
    }

    /// <summary>Brings z into the ranges and towards the model's minimum, by coordinate descent.</summary>
    [MethodImpl(Compile.Hot)]
    public void Step()
    {
        T scale = T.Load(batch.Scale), square = 0f;
        for (nint k = 0; k < batch.ActiveCount; k++)
        {
            nint j = batch.Active[k], at = j * T.Count;
            T lower = T.Load(batch.Lower + at), upper = T.Load(batch.Upper + at), range = T.Max(upper - lower, 2f);
            T from = T.Load(batch.Z + at), z = T.Max(lower, T.Min(from, upper)), diagonal = model.Hessian[j * model.Stride + j];
            T curvature = 12 * Stiffness / (range * (range + 4f)), slope = curvature * (lower + upper) * -0.5f;
            if (prior.IsGiven)
                slope += (prior.Of(j, upper) - prior.Of(j, lower)) / range;
            T.Store(batch.Z + at, z);
            T.Store(steps + at, z - from);
            T.Store(oldGradient + at, T.Load(batch.Gradient + at));
            T.Store(pull + at, slope);
            T.Store(stiffness + at, curvature);
            T.Store(reach + at, 1f / T.MultiplyAdd(scale, diagonal, curvature));
            square = T.MultiplyAdd((z - from) * (z - from), diagonal, square);
        }
        T.Store(length, square);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            if (!Sweep())
                return;
        }
    }

    /// <summary>
    /// Learns from the new gradient how curved f was along the step. Returns the most by which what is being minimised can
    /// still fall.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public T Review()
    {
        T bend = 0f, slack = 0f, scale = T.Load(batch.Scale);
        for (nint k = 0; k < batch.ActiveCount; k++)
        {
            nint at = batch.Active[k] * T.Count;
            T z = T.Load(batch.Z + at), gradient = T.Load(batch.Gradient + at);
            T slope = T.MultiplyAdd(T.Load(stiffness + at), z, gradient + T.Load(pull + at));
            bend = T.MultiplyAdd(gradient - T.Load(oldGradient + at), T.Load(steps + at), bend);
            slack += T.Max(slope * (z - T.Load(batch.Lower + at)), slope * (z - T.Load(batch.Upper + at)));
        }
        T seen = T.MultiplyAdd(scale, SmallStep, bend) / (T.Abs(T.Load(length)) + SmallStep);
        T.Store(batch.Scale, Clamp(seen, T.Max(scale * 0.4f, 1e-3f), T.Min(scale * 8f, 1e3f)));
        return slack;
    }

    // Four symbols share each pass over the steps. True if some node gained enough to try again.
    [MethodImpl(Compile.Hot)]
    private bool Sweep()
    {
        int* active = batch.Active;
        nint count = batch.ActiveCount, stride = model.Stride;
        Debug.Assert(count == 0 || active[count + 2] == active[count - 1], "The last active symbol repeats to fill a four.");
        T scale = T.Load(batch.Scale), square = T.Load(length), moved = 0f;
        for (nint k = 0; k < count; k += 4)
        {
            nint j0 = active[k], j1 = active[k + 1], j2 = active[k + 2], j3 = active[k + 3];
            float* h0 = model.Hessian + j0 * stride, h1 = model.Hessian + j1 * stride;
            float* h2 = model.Hessian + j2 * stride, h3 = model.Hessian + j3 * stride, step = steps;
            T c0 = 0f, c1 = 0f, c2 = 0f, c3 = 0f;
            for (nint other = 0; other < count; other++)
            {
                nint j = active[other];
                T d = T.Load(step + j * T.Count);
                (c0, c1) = (T.MultiplyAdd(d, h0[j], c0), T.MultiplyAdd(d, h1[j], c1));
                (c2, c3) = (T.MultiplyAdd(d, h2[j], c2), T.MultiplyAdd(d, h3[j], c3));
            }
            T e = Move(j0, c0, h0[j0], scale, ref square, ref moved);
            (c1, c2, c3) = (T.MultiplyAdd(e, h1[j0], c1), T.MultiplyAdd(e, h2[j0], c2), T.MultiplyAdd(e, h3[j0], c3));
            e = Move(j1, c1, h1[j1], scale, ref square, ref moved);
            (c2, c3) = (T.MultiplyAdd(e, h2[j1], c2), T.MultiplyAdd(e, h3[j1], c3));
            e = Move(j2, c2, h2[j2], scale, ref square, ref moved);
            Move(j3, T.MultiplyAdd(e, h3[j2], c3), h3[j3], scale, ref square, ref moved);
        }
        T.Store(length, square);
        return T.LessMask(T.MultiplyAdd(square * scale, 0.1f, SmallStep / 2), moved * scale) != 0;
    }

    // Moves one symbol to its best value, given the Hessian's product with the steps so far. Returns the change.
    [MethodImpl(Compile.Inline)]
    private T Move(nint j, T coupling, T diagonal, T scale, ref T square, ref T moved)
    {
        nint at = j * T.Count;
        T z = T.Load(batch.Z + at), unit = T.Load(reach + at);
        T alone = z - unit * T.MultiplyAdd(T.Load(stiffness + at), z, T.Load(oldGradient + at) + T.Load(pull + at));
        T to = Clamp(alone - unit * scale * coupling, T.Load(batch.Lower + at), T.Load(batch.Upper + at)), change = to - z;
        T.Store(batch.Z + at, to);
        T.Store(steps + at, T.Load(steps + at) + change);
        square = T.MultiplyAdd(change, T.MultiplyAdd(change, diagonal, coupling + coupling), square);
        moved = T.MultiplyAdd(change * diagonal, change, moved);
        return change;
    }

    // A NaN, which an overflow in the model would give, goes to the lower end.
    [MethodImpl(Compile.Inline)]
    private static T Clamp(T value, T lower, T upper) => T.IfLess(lower, value, T.Min(value, upper), lower);
}
