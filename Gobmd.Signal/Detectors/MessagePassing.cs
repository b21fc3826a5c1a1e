using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>Damped generalised approximate message passing (GAMP) for signs, on A = diag(r)·H/σ.</summary>
internal sealed unsafe class MessagePassing
{
    private const int MaxRounds = 100;
    private const float Damping = 0.7f, Tolerance = 1e-3f;

    [ThreadStatic]
    private static MessagePassing? cached;

    private readonly ScaledProblem matrix, squares;
    private readonly AlignedBlock memory;
    private readonly int* allColumns;

    // For each symbol: x̂, τx, the damped x̂, Aᵀs and 1/τq.
    private readonly float* mean, variance, dampedMean, pull, precision;

    // For each row: p (then t), τp (then 1/√v), s, τs, and the slope and curvature of g at t.
    private readonly float* sample, spread, score, scorePrecision, slopes, curvatures, zeros;

    private MessagePassing(int rows, int columns)
    {
        (matrix, squares) = (new ScaledProblem(rows, columns), new ScaledProblem(rows, columns));
        memory = new AlignedBlock(7 * Lanes.Pad(rows) + 6 * Lanes.Pad(columns));
        allColumns = (int*)memory.Take(columns);
        mean = memory.Take(columns);
        variance = memory.Take(columns);
        dampedMean = memory.Take(columns);
        pull = memory.Take(columns);
        precision = memory.Take(columns);
        sample = memory.Take(rows);
        spread = memory.Take(rows);
        score = memory.Take(rows);
        scorePrecision = memory.Take(rows);
        slopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        zeros = memory.Take(rows);
        for (int j = 0; j < columns; j++)
            allColumns[j] = j;
    }

    public static int[] Detect(DetectionProblem problem)
    {
        if (cached is null || cached.matrix.Rows != problem.Channel.Rows || cached.matrix.Columns != problem.Channel.Columns)
            cached = new MessagePassing(problem.Channel.Rows, problem.Channel.Columns);
        cached.Load(Workspace.WithSigma(problem, problem.Noise.Sigma));
        return Lanes.Widest switch
        {
            16 => cached.Run<Lanes512>(),
            8 => cached.Run<Lanes256>(),
            _ => cached.Run<Lanes128>(),
        };
    }

    [MethodImpl(Compile.Hot)]
    private void Load(DetectionProblem problem)
    {
        matrix.Load(problem);
        for (int k = 0, count = matrix.Stride * matrix.Columns; k < count; k++)
            squares.Matrix[k] = matrix.Matrix[k] * matrix.Matrix[k];
        for (int j = 0; j < matrix.Columns; j++)
            (mean[j], dampedMean[j], variance[j]) = (0, 0, 1);
        for (int i = 0; i < matrix.Rows; i++)
            score[i] = scorePrecision[i] = 0;
    }

    [MethodImpl(Compile.Hot)]
    private int[] Run<T>()
        where T : struct, ILanes<T>
    {
        for (int round = 0; round < MaxRounds; round++)
        {
            float share = round == 0 ? 1 : Damping;
            UpdateRows<T>(share);
            if (UpdateSymbols<T>(share) < Tolerance)
                break;
        }
        var symbols = new int[matrix.Columns];
        for (int j = 0; j < symbols.Length; j++)
            symbols[j] = Modulation.Qpsk.Slice(mean[j]);
        return symbols;
    }

    // τp = (A∘A)τx;  v = τp + 1;  t = (Ax̂ − τp·s)/√v;  s = −g′(t)/√v;  τs = g″(t)/v.
    [MethodImpl(Compile.Hot)]
    private void UpdateRows<T>(float share)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Combine(matrix, sample, zeros, allColumns, mean, matrix.Columns);
        MatrixKernels<T>.Combine(squares, spread, zeros, allColumns, variance, matrix.Columns);
        for (int i = 0; i < matrix.Rows; i++)
        {
            float scale = 1 / MathF.Sqrt(spread[i] + 1);
            (sample[i], spread[i]) = ((sample[i] - spread[i] * score[i]) * scale, scale);
        }
        ObjectiveKernels<T>.Tangents(matrix, sample, sample, slopes, curvatures);
        for (int i = 0; i < matrix.Rows; i++)
        {
            score[i] += share * (-slopes[i] * spread[i] - score[i]);
            scorePrecision[i] += share * (curvatures[i] * spread[i] * spread[i] - scorePrecision[i]);
        }
    }

    // 1/τq = (A∘A)ᵀτs;  x̂ = tanh(x̂/τq + Aᵀs);  τx = 1 − x̂². Returns the largest change in x̂.
    [MethodImpl(Compile.Hot)]
    private float UpdateSymbols<T>(float share)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Dots(matrix, allColumns, matrix.Columns, score, pull);
        MatrixKernels<T>.Dots(squares, allColumns, matrix.Columns, scorePrecision, precision);
        float change = 0;
        for (int j = 0; j < matrix.Columns; j++)
        {
            dampedMean[j] += share * (mean[j] - dampedMean[j]);
            float next = MathF.Tanh(dampedMean[j] * precision[j] + pull[j]);
            change = Math.Max(change, Math.Abs(next - mean[j]));
            (mean[j], variance[j]) = (next, 1 - next * next);
        }
        return change;
    }
}
