using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>Damped generalised approximate message passing (GAMP), on the rows offset + A·x of a scaled problem.</summary>
internal sealed unsafe class MessagePassing
{
    private const int MaxRounds = 100;
    private const float Damping = 0.7f, VarianceDamping = 0.4f, Tolerance = 1e-3f;

    private readonly ScaledProblem matrix, squares;
    private readonly AlignedBlock memory;
    private readonly int* allColumns;

    // For each symbol: x̂, τx, the damped x̂, Aᵀs (then the pull) and 1/τq.
    private readonly float* mean, variance, dampedMean, pull, precision;

    // For each row: p (then t), τp (then 1/√v), s, τs, the slope and curvature of g at t, and its bin's width.
    private readonly float* sample, spread, score, scorePrecision, slopes, curvatures, width, zeros;

    private readonly Evidence[] evidence;
    private RealSymbols symbols;
    private bool isQpsk;

    private MessagePassing(int rows, int columns)
    {
        (matrix, squares) = (new ScaledProblem(rows, columns), new ScaledProblem(rows, columns));
        memory = new AlignedBlock(8 * Lanes.Pad(rows) + 6 * Lanes.Pad(columns));
        evidence = new Evidence[columns];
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
        width = memory.Take(rows);
        zeros = memory.Take(rows);
        for (int j = 0; j < columns; j++)
            allColumns[j] = j;
    }

    public static SoftDecision Detect(DetectionProblem problem) => Detect(problem, static () => false);

    /// <summary>If it is interrupted between two rounds, the decision is the one reached.</summary>
    public static SoftDecision Detect(DetectionProblem problem, Func<bool> isInterrupted)
    {
        var symbols = new RealSymbols(problem.Modulation);
        bool isQpsk = problem.Modulation == Modulation.Qpsk;
        problem = symbols.Restate(problem);
        var shape = Shape.Of(problem);
        MessagePassing passing = Spare<MessagePassing>.Take(shape) ?? new(shape.Rows, shape.Columns);
        Spare<MessagePassing>.Keep(passing, shape);
        passing.symbols = symbols;
        passing.isQpsk = isQpsk;
        passing.Load(Iterating.WithSigma(problem, problem.LeastSigma));
        return Lanes.Widest switch
        {
            16 => passing.Run<Lanes512>(isInterrupted),
            8 => passing.Run<Lanes256>(isInterrupted),
            _ => passing.Run<Lanes128>(isInterrupted),
        };
    }

    [MethodImpl(Compile.Hot)]
    private void Load(DetectionProblem problem)
    {
        matrix.Load(problem);
        for (int k = 0, count = matrix.Stride * matrix.Columns; k < count; k++)
            squares.Matrix[k] = matrix.Matrix[k] * matrix.Matrix[k];
        for (int j = 0; j < matrix.Columns; j++)
            (mean[j], dampedMean[j], variance[j]) = (0, 0, (float)problem.Modulation.EnergyPerDimension);
        for (int i = 0; i < matrix.Rows; i++)
            (score[i], scorePrecision[i], width[i]) = (0, 0, matrix.Width[i]);
    }

    [MethodImpl(Compile.Hot)]
    private SoftDecision Run<T>(Func<bool> isInterrupted)
        where T : struct, ILanes<T>
    {
        for (int round = 0; round < MaxRounds; round++)
        {
            float share = round == 0 ? 1 : Damping;
            UpdateRows<T>(share);
            if (UpdateSymbols<T>(share) < Tolerance || isInterrupted())
                break;
        }
        var estimate = new double[matrix.Columns];
        for (int j = 0; j < estimate.Length; j++)
            estimate[j] = mean[j];
        return new(symbols.Slice(estimate), [.. evidence]);
    }

    // τp = (A∘A)τx;  v = τp + 1;  t = (offset + Ax̂ − τp·s)/√v;  s = −g′(t)/√v;  τs = g″(t)/v, on a bin narrowed by √v.
    [MethodImpl(Compile.Hot)]
    private void UpdateRows<T>(float share)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Combine(matrix, sample, matrix.Offset, allColumns, mean, matrix.Columns);
        MatrixKernels<T>.Combine(squares, spread, zeros, allColumns, variance, matrix.Columns);
        for (int i = 0; i < matrix.Rows; i++)
        {
            float scale = 1 / MathF.Sqrt(spread[i] + 1);
            (sample[i], spread[i]) = ((sample[i] - spread[i] * score[i]) * scale, scale);
            matrix.Width[i] = width[i] * scale;
        }
        ObjectiveKernels<T>.Tangents(matrix, sample, sample, slopes, curvatures);
        for (int i = 0; i < matrix.Rows; i++)
        {
            score[i] += share * (-slopes[i] * spread[i] - score[i]);
            scorePrecision[i] += share * (curvatures[i] * spread[i] * spread[i] - scorePrecision[i]);
        }
    }

    // 1/τq = (A∘A)ᵀτs;  x̂ and τx are the moments under the pull x̂/τq + Aᵀs. Returns the largest change in x̂.
    [MethodImpl(Compile.Hot)]
    private float UpdateSymbols<T>(float share)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Dots(matrix, allColumns, matrix.Columns, score, pull);
        MatrixKernels<T>.Dots(squares, allColumns, matrix.Columns, scorePrecision, precision);
        for (int j = 0; j < matrix.Columns; j++)
        {
            dampedMean[j] += share * (mean[j] - dampedMean[j]);
            pull[j] += dampedMean[j] * precision[j];
            evidence[j] = new(precision[j], pull[j]);
        }
        float change = 0;
        for (int j = 0; j < matrix.Columns; j++)
        {
            float before = mean[j], unsettled = Estimate(j);
            change = Math.Max(change, Math.Max(Math.Abs(mean[j] - before), unsettled));
        }
        return change;
    }

    // Sets x̂ and τx, and returns how far τx has still to go. Among QAM's many amplitudes a variance that collapses at once
    // locks a wrong one in, so there it is damped as well.
    [MethodImpl(Compile.Inline)]
    private float Estimate(int j)
    {
        if (isQpsk)
        {
            mean[j] = MathF.Tanh(pull[j]);
            variance[j] = 1 - mean[j] * mean[j];
            return 0;
        }
        (mean[j], float target) = ((float, float))symbols.Moments(evidence, j);
        variance[j] += VarianceDamping * (target - variance[j]);
        return Math.Abs(target - variance[j]);
    }
}
