using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// A problem as the kernels see it: f(x) = Σ cost(s_i, width_i) with s = offset + A·x, in single precision, column by
/// column, padded with rows that cost nothing. One instance can be loaded with many problems of the same size.
/// </summary>
internal sealed unsafe class ScaledProblem
{
    /// <summary>
    /// The line through a kernel's value with the kernel's slope is nowhere above the true term by more than this share of
    /// the value. The tests measure it.
    /// </summary>
    public const float TangentError = 5e-5f;

    /// <summary>Bins narrower than this many σ are replaced by a parabola.</summary>
    public const float NarrowBin = 0.25f;

    /// <summary>The width of a half-line.</summary>
    public const float Unbounded = 1e18f;

    private const float FreeOfCost = 100;

    private readonly AlignedBlock memory;

    public ScaledProblem(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;
        PaddedRows = Lanes.Pad(rows);
        // Columns a multiple of 1 KiB apart would compete for the same few cache sets.
        Stride = PaddedRows % 256 == 0 ? PaddedRows + Lanes.Padding : PaddedRows;
        memory = new AlignedBlock(Stride * columns + 4 * PaddedRows);
        Matrix = memory.Take(Stride * columns);
        Offset = memory.Take(rows);
        Width = memory.Take(rows);
        Floor = memory.Take(rows);
        Reach = memory.Take(rows);
        new Span<float>(Offset, PaddedRows).Fill(FreeOfCost);
        new Span<float>(Width, PaddedRows).Fill(Unbounded);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int PaddedRows { get; }

    public int Stride { get; }

    public float* Matrix { get; }

    public float* Offset { get; }

    public float* Width { get; }

    /// <summary>The cost in the middle of each narrow bin.</summary>
    public float* Floor { get; }

    /// <summary>The largest |s_i| of any x: the scale of that row's rounding errors.</summary>
    public float* Reach { get; }

    public bool HasBoundedBins { get; private set; }

    /// <summary>Roughly the largest SNR that the rows can have, as a ratio: the mean of reach²/K.</summary>
    public float SignalPower { get; private set; }

    public Shape Shape => new(Rows, Columns);

    [MethodImpl(Compile.Inline)]
    public float* Column(int index) => Matrix + (nint)index * Stride;

    /// <summary>Takes on a problem, as its first rows. If it is interrupted, it holds nothing of use.</summary>
    [MethodImpl(Compile.Hot)]
    public void Load(DetectionProblem problem, Func<bool>? isInterrupted = null)
    {
        Debug.Assert(problem.Channel.Columns == Columns && problem.Channel.Rows <= Rows, "The problem must fit.");
        HasBoundedBins = false;
        SignalPower = 0;
        float squares = 0;
        double* scales = stackalloc double[4];
        Channel channel = problem.Channel;
        Observation seen = problem.Observation;
        double peak = problem.Alphabet.Peak;
        for (int i = 0; i < seen.Count; i++)
        {
            if (i % 512 == 511 && isInterrupted?.Invoke() == true)
                return;
            (double edge, int orientation, double width, double sigma) = seen[i];
            double perSigma = 1 / sigma, scale = orientation * perSigma;
            scales[i % 4] = scale;
            if (i % 4 == 3 || i == Rows - 1)
                Transpose(channel, i & -4, i % 4 + 1, scales);
            Offset[i] = (float)(-edge * scale);
            Reach[i] = (float)((channel.RowSum(i) * peak + Math.Abs(edge)) * perSigma);
            Width[i] = width < Unbounded ? (float)width : Unbounded;
            Floor[i] = Width[i] < NarrowBin ? (float)BinCost.Value(width / 2, width) : 0;
            HasBoundedBins |= width < Unbounded;
            squares += Reach[i] * Reach[i];
        }
        SignalPower = squares / Rows / Columns;
    }

    // Scales up to four rows of H into the columns, in blocks of four by four where the processor can.
    [MethodImpl(Compile.Hot)]
    private void Transpose(Channel channel, int first, int count, double* scales)
    {
        nint columns = Columns, stride = Stride, j = 0;
        float* to = Matrix + first;
        fixed (double* rows = channel.Entries[(first * Columns)..])
        {
            for (; Avx.IsSupported && count == 4 && j + 4 <= columns; j += 4, to += 4 * stride)
            {
                Vector128<float> a = Avx.ConvertToVector128Single(Vector256.Load(rows + j) * scales[0]);
                Vector128<float> b = Avx.ConvertToVector128Single(Vector256.Load(rows + columns + j) * scales[1]);
                Vector128<float> c = Avx.ConvertToVector128Single(Vector256.Load(rows + 2 * columns + j) * scales[2]);
                Vector128<float> d = Avx.ConvertToVector128Single(Vector256.Load(rows + 3 * columns + j) * scales[3]);
                Vector128<float> abLow = Sse.UnpackLow(a, b), abHigh = Sse.UnpackHigh(a, b);
                Vector128<float> cdLow = Sse.UnpackLow(c, d), cdHigh = Sse.UnpackHigh(c, d);
                Sse.MoveLowToHigh(abLow, cdLow).Store(to);
                Sse.MoveHighToLow(cdLow, abLow).Store(to + stride);
                Sse.MoveLowToHigh(abHigh, cdHigh).Store(to + 2 * stride);
                Sse.MoveHighToLow(cdHigh, abHigh).Store(to + 3 * stride);
            }
            for (; j < columns; j++, to += stride)
            {
                for (nint k = 0; k < count; k++)
                    to[k] = (float)(rows[k * columns + j] * scales[k]);
            }
        }
    }
}
