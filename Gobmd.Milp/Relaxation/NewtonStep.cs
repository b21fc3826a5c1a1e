using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Moves a node's z towards the minimum of its quadratic model over its box, by a few projected gradient steps with
/// Barzilai-Borwein lengths. Unlike coordinate descent, these work on whole vectors of symbols at once. Where no model lasts,
/// as at high SNR, it takes such steps on f itself.
/// </summary>
internal sealed unsafe class NewtonStep<T>
    where T : struct, ILanes<T>
{
    private const int Iterations = 3;

    // A model is given up once it misses the change in f by this share.
    private const float ModelTrust = 0.2f;

    // Secant steps converge fastest if f may rise now and then.
    private const float ToleratedRise = 20;

    private readonly ScaledProblem problem;
    private readonly TangentBound<T> tangents;
    private readonly AlignedBlock memory;
    private readonly float* zeros, direction, point, residual, move, response, changes, lastZ, lastGradient;
    private readonly int* movedColumns, movedPositions;
    private int movedCount;

    // The changes in f that the model, and the gradient alone, expect of the last step.
    private float expectedChange, linearChange;

    // Whether the last step had to move z because the box had shrunk past it.
    private bool wasForced;

    public NewtonStep(ScaledProblem problem, TangentBound<T> tangents)
    {
        (this.problem, this.tangents) = (problem, tangents);
        int columns = problem.Columns;
        memory = new AlignedBlock(2 * problem.PaddedRows + 9 * Lanes.Pad(columns));
        zeros = memory.Take(problem.Rows);
        direction = memory.Take(problem.Rows);
        point = memory.Take(columns);
        residual = memory.Take(columns);
        move = memory.Take(columns);
        response = memory.Take(columns);
        changes = memory.Take(columns);
        lastZ = memory.Take(columns);
        lastGradient = memory.Take(columns);
        movedColumns = (int*)memory.Take(columns);
        movedPositions = (int*)memory.Take(columns);
    }

    /// <summary>Takes a step and the tangents there. Returns whether the model predicted the change in f.</summary>
    [MethodImpl(Compile.Hot)]
    public bool TakeNewton(Node node, QuadraticModel model)
    {
        float before = node.Value;
        EnterBox(node, model);
        Descend(node, model);
        Apply(node);
        tangents.Evaluate(node);
        float miss = MathF.Abs(node.Value - before - expectedChange);
        bool predictsWell = miss <= ModelTrust * MathF.Abs(expectedChange) + 1e-5f * before;
        if (!wasForced && node.Value > before * 1.00001f)
            Shorten(node, before, before * 1.00001f);
        return predictsWell;
    }

    /// <summary>
    /// Follows the last step with one whose length comes from how that changed the gradient, in one of two ways.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void TakeSecant(Node node, QuadraticModel model, bool isLong)
    {
        int extent = node.Extent;
        T size = 0f, bend = 0f, turn = 0f;
        for (nint a = 0; a < extent; a += T.Count)
        {
            T moved = T.Load(node.Z + a) - T.Load(lastZ + a), change = T.Load(node.Gradient + a) - T.Load(lastGradient + a);
            size = T.MultiplyAdd(moved * moved, T.Load(model.Diagonal + a), size);
            bend = T.MultiplyAdd(moved, change, bend);
            turn += T.IfLess(0f, T.Abs(moved), change * change * T.Load(model.InverseDiagonal + a), 0f);
        }
        Vector128<float> sums = T.Sums(size, bend, turn, turn);
        float reach = isLong ? sums[0] / sums[1] : sums[1] / sums[2], before = node.Value;
        T length = reach is > 0 and < 1e6f ? reach : 0.5f;
        for (nint a = 0; a < extent; a += T.Count)
            T.Store(point + a, T.Load(node.Z + a) - length * (T.Load(node.Gradient + a) * T.Load(model.InverseDiagonal + a)));
        Apply(node);
        tangents.Evaluate(node);
        if (node.Value > before * ToleratedRise && linearChange < 0)
            Shorten(node, before, before * ToleratedRise);
    }

    // Goes back along the last step, to the minimum of the parabola through what is known of it.
    [MethodImpl(Compile.Hot)]
    private void Shorten(Node node, float before, float enough)
    {
        float length = 1;
        for (int attempt = 0; attempt < 6 && node.Value > enough; attempt++)
        {
            float fall = -linearChange * length, share = fall / (2 * (node.Value - before + fall));
            float back = length * (share > 0.15f ? Math.Min(share, 0.6f) : 0.15f) - length;
            for (int k = 0; k < movedCount; k++)
            {
                int a = movedPositions[k];
                float z = node.Z[a] + back * changes[k];
                float inside = float.MinNative(float.MaxNative(z, node.Lower[a]), node.Upper[a]);
                // The step may have begun outside the box, and what is cut off here the samples do not follow.
                node.Drift += MathF.Abs(inside - z) / Lanes.UnitRoundoff;
                node.Z[a] = inside;
            }
            MatrixKernels<T>.AddScaled(node.Samples, node.Samples, back, direction, problem.PaddedRows);
            node.Drift += 2 * movedCount + 8;
            length += back;
            tangents.Evaluate(node);
        }
    }

    // Starts from the point of the box nearest to z, with the model's gradient there as the residual.
    [MethodImpl(Compile.Inline)]
    private void EnterBox(Node node, QuadraticModel model)
    {
        int extent = node.Extent, stride = model.Stride;
        for (int a = 0; a < extent; a += T.Count)
            T.Store(residual + a, T.Load(node.Gradient + a));
        wasForced = false;
        for (int a = 0; a < extent; a += T.Count)
        {
            T z = T.Load(node.Z + a), inside = T.Min(T.Max(z, T.Load(node.Lower + a)), T.Load(node.Upper + a));
            T.Store(point + a, inside);
            for (uint outside = T.LessMask(0f, T.Abs(inside - z)); outside != 0; outside &= outside - 1)
            {
                wasForced = true;
                int b = a + BitOperations.TrailingZeroCount(outside);
                MatrixKernels<T>.AddScaled(residual, residual, point[b] - node.Z[b], model.Hessian + b * stride, model.Count);
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Descend(Node node, QuadraticModel model)
    {
        int count = model.Count, rows = node.LiveCount;
        float* lower = node.Lower, upper = node.Upper, inverse = model.InverseDiagonal, diagonal = model.Diagonal;
        float* at = point, slope = residual, trial = move, turn = response;
        float reach = 1;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            T fall = 0f, size = 0f;
            for (nint a = 0; a < count; a += T.Count)
            {
                T here = T.Load(at + a), gradient = T.Load(slope + a);
                T downhill = here - reach * (gradient * T.Load(inverse + a));
                T step = T.Min(T.Max(downhill, T.Load(lower + a)), T.Load(upper + a)) - here;
                T.Store(trial + a, step);
                fall = T.MultiplyAdd(step, gradient, fall);
                size = T.MultiplyAdd(step * step, T.Load(diagonal + a), size);
            }
            T bend = Respond(model, node.LivePositions, rows);
            Vector128<float> sums = T.Sums(fall, size, bend, bend);
            if (!(sums[2] > 1e-30f))
                break;
            Vector128<float> ratios = sums / Vector128.Create(sums[2]);
            // Up to half as far again as the minimum along the move still lowers the model.
            T share = float.MinNative(-1.5f * ratios[0], 1);
            reach = ratios[1];
            for (nint a = 0; a < count; a += T.Count)
            {
                T.Store(at + a, T.MultiplyAdd(share, T.Load(trial + a), T.Load(at + a)));
                T.Store(slope + a, T.MultiplyAdd(share, T.Load(turn + a), T.Load(slope + a)));
            }
        }
    }

    // response = Hessian · move; returns the terms of move · response.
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

    [MethodImpl(Compile.Inline)]
    private void Apply(Node node)
    {
        int moved = 0;
        T before = 0f, after = 0f;
        float* weights = changes, shift = move;
        int* columns = movedColumns, positions = movedPositions, allColumns = node.Columns;
        for (int a = 0, extent = node.Extent; a < extent; a += T.Count)
        {
            T next = T.Min(T.Max(T.Load(point + a), T.Load(node.Lower + a)), T.Load(node.Upper + a));
            T change = next - T.Load(node.Z + a);
            T.Store(lastZ + a, T.Load(node.Z + a));
            T.Store(lastGradient + a, T.Load(node.Gradient + a));
            T.Store(node.Z + a, next);
            T.Store(shift + a, change);
            before = T.MultiplyAdd(change, T.Load(node.Gradient + a), before);
            after = T.MultiplyAdd(change, T.Load(residual + a), after);
            for (uint changed = T.LessMask(0f, T.Abs(change)); changed != 0; changed &= changed - 1)
            {
                int b = a + BitOperations.TrailingZeroCount(changed);
                weights[moved] = shift[b];
                columns[moved] = allColumns[b];
                positions[moved++] = b;
            }
        }
        Vector128<float> sums = T.Sums(before, after, after, after);
        (movedCount, linearChange, expectedChange) = (moved, sums[0], (sums[0] + sums[1]) / 2);
        MatrixKernels<T>.Combine(problem, direction, zeros, columns, weights, moved);
        MatrixKernels<T>.AddScaled(node.Samples, node.Samples, 1, direction, problem.PaddedRows);
        node.Drift += 2 * moved + 8;
    }
}
