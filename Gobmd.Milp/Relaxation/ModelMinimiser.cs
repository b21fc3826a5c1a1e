using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Finds a point near the minimum of a node's quadratic model over its box, by a few projected gradient steps with
/// Barzilai-Borwein lengths. Unlike coordinate descent, these work on whole vectors of symbols at once. The node is not changed.
/// </summary>
internal sealed unsafe class ModelMinimiser<T>
    where T : struct, ILanes<T>
{
    private const int Iterations = 3;

    private readonly AlignedBlock memory;

    // By position: the point so far, the model's gradient there, the move being tried, and the Hessian's product with that.
    private readonly float* point, residual, move, response;

    public ModelMinimiser(int columns)
    {
        memory = new AlignedBlock(4 * Lanes.Pad(columns));
        point = memory.Take(columns);
        residual = memory.Take(columns);
        move = memory.Take(columns);
        response = memory.Take(columns);
    }

    /// <summary>The last point found.</summary>
    public float* Point => point;

    /// <summary>The model's gradient at that point.</summary>
    public float* Gradient => residual;

    /// <summary>Finds the point. Returns whether z had to move in any case, because the box had shrunk past it.</summary>
    [MethodImpl(Compile.Inline)]
    public bool Minimise(Node node, QuadraticModel model)
    {
        Debug.Assert(node.Extent <= model.Count, "The model has a row for every live symbol.");
        bool wasOutside = EnterBox(node, model);
        Descend(node, model);
        return wasOutside;
    }

    // Starts from the point of the box nearest to z, with the model's gradient there as the residual.
    // True if that is not z itself.
    [MethodImpl(Compile.Inline)]
    private bool EnterBox(Node node, QuadraticModel model)
    {
        int extent = node.Extent, stride = model.Stride;
        for (int a = 0; a < extent; a += T.Count)
            T.Store(residual + a, T.Load(node.Gradient + a));
        bool wasOutside = false;
        for (int a = 0; a < extent; a += T.Count)
        {
            T z = T.Load(node.Z + a), inside = T.Min(T.Max(z, T.Load(node.Lower + a)), T.Load(node.Upper + a));
            T.Store(point + a, inside);
            for (uint outside = T.LessMask(0f, T.Abs(inside - z)); outside != 0; outside &= outside - 1)
            {
                wasOutside = true;
                int b = a + BitOperations.TrailingZeroCount(outside);
                MatrixKernels<T>.AddScaled(residual, residual, point[b] - node.Z[b], model.Hessian + b * stride, model.Count);
            }
        }
        return wasOutside;
    }

    [MethodImpl(Compile.Hot)]
    private void Descend(Node node, QuadraticModel model)
    {
        float reach = 1;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            (T fall, T size) = ProposeMove(node, model, reach);
            T bend = Respond(model, node.LivePositions, node.LiveCount);
            Vector128<float> sums = T.Sums(fall, size, bend, bend);
            if (!(sums[2] > 1e-30f))
                break;
            Vector128<float> overBend = sums / Vector128.Create(sums[2]);
            // Up to half as far again as the minimum along the move still lowers the model.
            Advance(float.MinNative(-1.5f * overBend[0], 1), model.Count);
            reach = overBend[1];
        }
    }

    // Sets the move to a scaled gradient step, cut off at the box. Returns the terms of move · gradient, and of the move's
    // square in the metric of the diagonal.
    [MethodImpl(Compile.Inline)]
    private (T Fall, T Size) ProposeMove(Node node, QuadraticModel model, float reach)
    {
        float* lower = node.Lower, upper = node.Upper, inverse = model.InverseDiagonal, diagonal = model.Diagonal;
        float* at = point, slope = residual, trial = move;
        T fall = 0f, size = 0f;
        for (nint a = 0, count = model.Count; a < count; a += T.Count)
        {
            T here = T.Load(at + a), gradient = T.Load(slope + a);
            T downhill = here - reach * (gradient * T.Load(inverse + a));
            T step = T.Min(T.Max(downhill, T.Load(lower + a)), T.Load(upper + a)) - here;
            T.Store(trial + a, step);
            fall = T.MultiplyAdd(step, gradient, fall);
            size = T.MultiplyAdd(step * step, T.Load(diagonal + a), size);
        }
        return (fall, size);
    }

    // Takes a share of the move.
    [MethodImpl(Compile.Inline)]
    private void Advance(T share, nint count)
    {
        float* at = point, slope = residual, trial = move, turn = response;
        for (nint a = 0; a < count; a += T.Count)
        {
            T.Store(at + a, T.MultiplyAdd(share, T.Load(trial + a), T.Load(at + a)));
            T.Store(slope + a, T.MultiplyAdd(share, T.Load(turn + a), T.Load(slope + a)));
        }
    }

    // response = Hessian · move; returns the terms of move · response. Only live symbols move, so only their rows count.
    // It takes two vectors and two rows at a time, to keep four independent sums going.
    [MethodImpl(Compile.Inline)]
    private T Respond(QuadraticModel model, int* positions, int rows)
    {
        nint stride = model.Stride, a = 0;
        float* trial = move;
        T bend = 0f;
        for (; a + T.Count < model.Count; a += 2 * T.Count)
        {
            float* block = model.Hessian + a;
            T first = 0f, second = 0f, third = 0f, fourth = 0f;
            nint k = 0;
            for (; k + 1 < rows; k += 2)
            {
                nint b = positions[k], c = positions[k + 1];
                T one = trial[b], other = trial[c];
                first = T.MultiplyAdd(one, T.Load(block + b * stride), first);
                second = T.MultiplyAdd(one, T.Load(block + b * stride + T.Count), second);
                third = T.MultiplyAdd(other, T.Load(block + c * stride), third);
                fourth = T.MultiplyAdd(other, T.Load(block + c * stride + T.Count), fourth);
            }
            if (k < rows)
            {
                nint b = positions[k];
                first = T.MultiplyAdd(trial[b], T.Load(block + b * stride), first);
                second = T.MultiplyAdd(trial[b], T.Load(block + b * stride + T.Count), second);
            }
            bend += Finish(a, first + third) + Finish(a + T.Count, second + fourth);
        }
        if (a < model.Count)
        {
            float* block = model.Hessian + a;
            T first = 0f, second = 0f;
            nint k = 0;
            for (; k + 1 < rows; k += 2)
            {
                first = T.MultiplyAdd(trial[positions[k]], T.Load(block + positions[k] * stride), first);
                second = T.MultiplyAdd(trial[positions[k + 1]], T.Load(block + positions[k + 1] * stride), second);
            }
            if (k < rows)
                first = T.MultiplyAdd(trial[positions[k]], T.Load(block + positions[k] * stride), first);
            bend += Finish(a, first + second);
        }
        return bend;
    }

    [MethodImpl(Compile.Inline)]
    private T Finish(nint position, T sum)
    {
        T.Store(response + position, sum);
        return sum * T.Load(move + position);
    }
}
