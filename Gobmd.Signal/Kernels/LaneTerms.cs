using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Sums of the terms of f with a point in each lane, and their errors. All lanes have the same row, so each row can take the
/// cheapest kernel that suits it.
/// </summary>
internal sealed unsafe class LaneTerms<T>
    where T : struct, ILanes<T>
{
    public const int RowsPerRun = 64;

    // No sample comes near the far edge of a wider bin.
    private const float HalfLine = 1e17f;

    // The most by which a general kernel's term lies under the true one, as a share. The tests measure it.
    private const float GeneralShortfall = 1.01e-4f;

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory = new(5 * Lanes.Padding + RowsPerRun);
    private readonly TermTable signs = new(), bins = new();

    // The value, the sensitivity, the share of the value from the general kernels, and what the parabolas lack.
    private readonly float* value, sensitivity, general, lacking;
    private readonly float* wide;
    private readonly int* leftOver;
    private float drift;

    public LaneTerms(ScaledProblem scaled)
    {
        this.scaled = scaled;
        value = memory.Take(T.Count);
        sensitivity = memory.Take(T.Count);
        general = memory.Take(T.Count);
        lacking = memory.Take(T.Count);
        wide = memory.Take(T.Count);
        leftOver = (int*)memory.Take(RowsPerRun);
        signs.Fit(float.PositiveInfinity);
    }

    public T Value => T.Load(value);

    /// <summary>Σ |slope_i| · reach_i: how far relative errors in the samples can move the sum.</summary>
    public T Sensitivity => T.Load(sensitivity);

    /// <summary>How far the kernels can raise the sum of the tangents, or the value itself.</summary>
    public T KernelError => T.MultiplyAdd(T.Load(general), ScaledProblem.TangentError, scaled.Rows * TermTable.Error);

    /// <summary>How far the value can lie under f, besides <see cref="KernelError"/> and rounding of first order.</summary>
    public T Shortfall => T.Load(general) * GeneralShortfall + T.Load(lacking) + drift;

    /// <summary>The most roundings on the way from a sample to a sum over the rows.</summary>
    public int Roundings =>
        Math.Min(scaled.PaddedRows, RowsPerRun) + 2 * scaled.PaddedRows / RowsPerRun + TermTable.Roundings + 4;

    /// <summary>Takes on the problem that was last loaded.</summary>
    [MethodImpl(Compile.Hot)]
    public void Load()
    {
        double squares = 0;
        float inner = 0;
        for (int i = 0; i < scaled.Rows; i++)
        {
            squares += (double)scaled.Reach[i] * scaled.Reach[i];
            inner = scaled.Width[i] is > TermTable.Narrowest and <= HalfLine ? scaled.Width[i] : inner;
        }
        // The inner bins of a uniform converter all have one width.
        if (inner > 0)
            bins.Fit(inner);
        // No term has a curvature above 1, which bounds what an error in its sample adds beyond the tangent.
        double sampleError = (scaled.Columns + 8.0) / (1 << 24);
        drift = (float)(sampleError * sampleError * squares);
    }

    [MethodImpl(Compile.Inline)]
    public void Clear()
    {
        T.Store(value, 0f);
        T.Store(sensitivity, 0f);
        T.Store(general, 0f);
        T.Store(lacking, 0f);
    }

    /// <summary>Adds the terms of a run of rows, and turns their samples into slopes.</summary>
    [MethodImpl(Compile.Hot)]
    public void Add(int first, int rows, float* run)
    {
        Debug.Assert(rows <= RowsPerRun, "The count of roundings holds for runs of at most this length.");
        Debug.Assert(first + rows <= scaled.PaddedRows, "A run ends within the padded rows.");
        float* samples = run, width = scaled.Width + first, floor = scaled.Floor + first, reach = scaled.Reach + first;
        float* signTable = signs.Coefficients, binTable = bins.Coefficients;
        float tabledWidth = bins.Width;
        int left = 0;
        T sum = 0f, steepness = 0f, lack = 0f, slope;
        for (nint i = 0; i < rows; i++, samples += T.Count)
        {
            T s = T.Load(samples);
            float w = width[i];
            if (w > HalfLine && T.LessMask(s, TermTable.Lowest) == 0)
            {
                sum += TermTable.At(signTable, s, out slope);
            }
            else if (w == tabledWidth && T.LessMask(T.Min(s, w - s), TermTable.Lowest) == 0)
            {
                sum += TermTable.At(binTable, T.Min(s, w - s), out slope);
                slope = T.IfLess(w - s, s, 0f - slope, slope);
            }
            else if (w < ScaledProblem.NarrowBin)
            {
                sum += BinTerms<T>.Parabola(s, w, floor[i], out slope, out _);
                // Its curvature is under the true one by w²/12 at most, and its slope is nearly the distance from the middle.
                lack = T.MultiplyAdd(slope * slope, w * w / 23, lack);
            }
            else
            {
                leftOver[left++] = (int)i;
                continue;
            }
            steepness = T.MultiplyAdd(T.Abs(slope), reach[i], steepness);
            T.Store(samples, slope);
        }
        T.Store(value, Value + sum);
        T.Store(sensitivity, Sensitivity + steepness);
        T.Store(lacking, T.Load(lacking) + lack);
        if (left > 0 && scaled.HasBoundedBins)
            AddLeftOver<BinTerms<T>>(first, left, run);
        else if (left > 0)
            AddLeftOver<SignTerms<T>>(first, left, run);
    }

    [MethodImpl(Compile.Hot)]
    private void AddLeftOver<TTerms>(int first, int count, float* run)
        where TTerms : ITerms<T>
    {
        T sum = 0f, steepness = 0f;
        for (nint k = 0; k < count; k++)
        {
            nint i = leftOver[k];
            T.Store(wide, scaled.Width[first + i]);
            // Only a narrow bin would use its floor.
            sum += TTerms.At(T.Load(run + i * T.Count), wide, wide, out T slope, out _);
            steepness = T.MultiplyAdd(T.Abs(slope), scaled.Reach[first + i], steepness);
            T.Store(run + i * T.Count, slope);
        }
        T.Store(value, Value + sum);
        T.Store(general, T.Load(general) + sum);
        T.Store(sensitivity, Sensitivity + steepness);
    }
}
