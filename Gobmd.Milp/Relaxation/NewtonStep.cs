using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// One step of a node's z: to the minimum of its quadratic model or, where no model lasts, as at high SNR, along the gradient
/// of f itself. A step that raises f too much is shortened. Each ends with the tangents at the new z.
/// </summary>
internal sealed unsafe class NewtonStep<T>
    where T : struct, ILanes<T>
{
    // A model is given up once it misses the change in f by this share.
    private const float ModelTrust = 0.2f;

    // Secant steps converge fastest if f may rise now and then.
    private const float ToleratedRise = 20;

    private readonly ScaledProblem problem;
    private readonly TangentBound<T> tangents;
    private readonly ModelMinimiser<T> minimiser;
    private readonly AlignedBlock memory;

    // By row: zeros, and what the last step added to the samples.
    private readonly float* zeros, direction;

    // By position: where a secant step aims, the last step, and z and the gradient before it.
    private readonly float* secantTarget, lastStep, lastZ, lastGradient;

    // The symbols that the last step moved: by how much, their columns and their positions.
    private readonly float* changes;
    private readonly int* movedColumns, movedPositions;
    private int movedCount;

    // The changes in f that the gradient alone, and after a Newton step the model, expect of the last step.
    private float linearChange, expectedChange;

    public NewtonStep(ScaledProblem problem, TangentBound<T> tangents)
    {
        this.problem = problem;
        this.tangents = tangents;
        int columns = problem.Columns;
        minimiser = new(columns);
        memory = new AlignedBlock(2 * problem.PaddedRows + 7 * Lanes.Pad(columns));
        zeros = memory.Take(problem.Rows);
        direction = memory.Take(problem.Rows);
        secantTarget = memory.Take(columns);
        lastStep = memory.Take(columns);
        lastZ = memory.Take(columns);
        lastGradient = memory.Take(columns);
        changes = memory.Take(columns);
        movedColumns = (int*)memory.Take(columns);
        movedPositions = (int*)memory.Take(columns);
    }

    /// <summary>Steps towards the model's minimum. Returns whether the model predicted the change in f.</summary>
    [MethodImpl(Compile.Hot)]
    public bool TakeNewton(Node node, QuadraticModel model)
    {
        float before = node.Value, enough = before * 1.00001f;
        bool wasForced = minimiser.Minimise(node, model);
        MoveTo(node, minimiser.Point);
        tangents.Evaluate(node);
        bool predictsWell = WasPredicted(before, node.Value);
        if (!wasForced && node.Value > enough)
            Shorten(node, before, enough);
        return predictsWell;
    }

    /// <summary>
    /// Follows the last step with one whose length comes from how that changed the gradient, in one of two ways.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void TakeSecant(Node node, QuadraticModel model, bool isLong)
    {
        float before = node.Value, enough = before * ToleratedRise;
        AimDownhill(node, model, SecantLength(node, model, isLong));
        MoveTo(node, secantTarget);
        tangents.Evaluate(node);
        if (node.Value > enough && linearChange < 0)
            Shorten(node, before, enough);
    }

    [MethodImpl(Compile.Inline)]
    private bool WasPredicted(float before, float after) =>
        MathF.Abs(after - before - expectedChange) <= ModelTrust * MathF.Abs(expectedChange) + 1e-5f * before;

    // Barzilai and Borwein's long or short length, in the metric of the model's diagonal.
    [MethodImpl(Compile.Inline)]
    private float SecantLength(Node node, QuadraticModel model, bool isLong)
    {
        T size = 0f, bend = 0f, turn = 0f;
        for (nint a = 0, extent = node.Extent; a < extent; a += T.Count)
        {
            T moved = T.Load(node.Z + a) - T.Load(lastZ + a), change = T.Load(node.Gradient + a) - T.Load(lastGradient + a);
            size = T.MultiplyAdd(moved * moved, T.Load(model.Diagonal + a), size);
            bend = T.MultiplyAdd(moved, change, bend);
            turn += T.IfLess(0f, T.Abs(moved), change * change * T.Load(model.InverseDiagonal + a), 0f);
        }
        Vector128<float> sums = T.Sums(size, bend, turn, turn);
        float length = isLong ? sums[0] / sums[1] : sums[1] / sums[2];
        return length is > 0 and < 1e6f ? length : 0.5f;
    }

    [MethodImpl(Compile.Inline)]
    private void AimDownhill(Node node, QuadraticModel model, T length)
    {
        for (nint a = 0, extent = node.Extent; a < extent; a += T.Count)
        {
            T scaledGradient = T.Load(node.Gradient + a) * T.Load(model.InverseDiagonal + a);
            T.Store(secantTarget + a, T.Load(node.Z + a) - length * scaledGradient);
        }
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
            MoveAlongLastStep(node, back);
            length += back;
            tangents.Evaluate(node);
        }
    }

    [MethodImpl(Compile.Inline)]
    private void MoveAlongLastStep(Node node, float share)
    {
        for (int k = 0; k < movedCount; k++)
        {
            int a = movedPositions[k];
            float z = node.Z[a] + share * changes[k];
            float inside = float.MinNative(float.MaxNative(z, node.Lower[a]), node.Upper[a]);
            // The step may have begun outside the box, and what is cut off here the samples do not follow.
            node.Drift += MathF.Abs(inside - z) / Lanes.UnitRoundoff;
            node.Z[a] = inside;
        }
        MoveSamples(node, share);
    }

    // Moves z to the target, held within the box, and has the samples follow.
    [MethodImpl(Compile.Inline)]
    private void MoveTo(Node node, float* target)
    {
        int moved = 0;
        T before = 0f, after = 0f;
        float* weights = changes, shift = lastStep, residual = minimiser.Gradient;
        int* columns = movedColumns, positions = movedPositions, allColumns = node.Columns;
        for (int a = 0, extent = node.Extent; a < extent; a += T.Count)
        {
            T next = T.Min(T.Max(T.Load(target + a), T.Load(node.Lower + a)), T.Load(node.Upper + a));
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
        movedCount = moved;
        linearChange = sums[0];
        expectedChange = (sums[0] + sums[1]) / 2;
        MatrixKernels<T>.Combine(problem, direction, zeros, columns, weights, moved);
        MoveSamples(node, 1);
    }

    [MethodImpl(Compile.Inline)]
    private void MoveSamples(Node node, float share)
    {
        MatrixKernels<T>.AddScaled(node.Samples, node.Samples, share, direction, problem.PaddedRows);
        node.Drift += 2 * movedCount + 8;
    }
}
