using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Propagation;

/// <summary>The Gaussian stand-in for each row's likelihood, as a function of the row's s.</summary>
/// <remarks>
/// A stand-in is held as its precision and the slope of its logarithm at the present estimate of s. That slope stays small where
/// s is large, so single precision is enough at any SNR.
/// </remarks>
internal sealed unsafe class SampleSites<T>
    where T : struct, ILanes<T>
{
    // A cavity's variance is at most this many times the estimate's. Beyond it, rounding would decide.
    private const float MostWidening = 1e4f;

    private readonly int rows, padded, groups;
    private readonly AlignedBlock memory;
    private readonly float* estimates, widths, weights, slopes, cavityVariances, costSlopes, curvatures, work;

    // What turns a row's h·x into its s.
    private readonly double[] scales;
    private bool hasBoundedBins;

    public SampleSites(int rows, int groups)
    {
        this.rows = rows;
        this.groups = groups;
        padded = Lanes.Pad(rows);
        scales = new double[rows];
        memory = new AlignedBlock(7 * padded + Lanes.Padding);
        estimates = memory.Take(rows);
        widths = memory.Take(rows);
        weights = memory.Take(rows);
        slopes = memory.Take(rows);
        cavityVariances = memory.Take(rows);
        costSlopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        work = memory.Take(T.Count);
        new Span<float>(widths, padded).Fill(ScaledProblem.Unbounded);
    }

    /// <summary>The precision of each group's stand-ins.</summary>
    public ReadOnlySpan<float> Weights => new(weights, groups);

    /// <summary>To be filled with the variance of each group's estimates before <see cref="Update"/>.</summary>
    public Span<float> Variances => new(cavityVariances, groups);

    /// <summary>Starts with flat stand-ins, at x = 0.</summary>
    [MethodImpl(Compile.Hot)]
    public void Load(Observation seen)
    {
        hasBoundedBins = !seen.HasOnlyHalfLines;
        for (int i = 0; i < rows; i++)
        {
            Row row = seen[i];
            scales[i] = row.Orientation / row.Sigma;
            estimates[i] = (float)(-row.Edge * scales[i]);
            widths[i] = (float)double.MinNative(row.Width, ScaledProblem.Unbounded);
        }
        new Span<float>(weights, padded).Clear();
        new Span<float>(slopes, padded).Clear();
    }

    /// <summary>Makes each stand-in the one that gives s its mean and variance under the true term.</summary>
    [MethodImpl(Compile.Hot)]
    public void Update()
    {
        for (int g = 0; g < groups; g++)
            cavityVariances[g] /= Math.Max(1 - weights[g] * cavityVariances[g], 1 / MostWidening);
        Repeat(cavityVariances);
        if (hasBoundedBins)
            TakeTerms<BinTerms<T>>();
        else
            TakeTerms<SignTerms<T>>();
        Average(curvatures);

        for (nint i = 0; i < padded; i += T.Count)
        {
            T v = T.Load(cavityVariances + i), curvature = T.Load(curvatures + i), slope = T.Load(slopes + i);
            T gain = 1f / T.MultiplyAdd(v, 1f - curvature, 1f), weight = curvature * gain;
            T.Store(weights + i, weight);
            T.Store(slopes + i, 0f - T.MultiplyAdd(weight * v, slope, T.Load(costSlopes + i) * gain));
        }
    }

    /// <summary>Writes the slope of each stand-in's logarithm in its row's h·x.</summary>
    [MethodImpl(Compile.Hot)]
    public void CopySlopes(Span<double> target)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= rows; i += Vector<float>.Count)
        {
            Vector.Widen(Vector.Load(slopes + i), out Vector<double> low, out Vector<double> high);
            int next = i + Vector<double>.Count;
            (low * new Vector<double>(scales, i)).CopyTo(target[i..]);
            (high * new Vector<double>(scales, next)).CopyTo(target[next..]);
        }
        for (; i < rows; i++)
            target[i] = slopes[i] * scales[i];
    }

    /// <summary>Follows a change in Hx.</summary>
    [MethodImpl(Compile.Hot)]
    public void Move(double[] change)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= rows; i += Vector<float>.Count)
        {
            int next = i + Vector<double>.Count;
            Vector<float> step = Vector.Narrow(
                new Vector<double>(change, i) * new Vector<double>(scales, i),
                new Vector<double>(change, next) * new Vector<double>(scales, next));
            (Vector.Load(estimates + i) + step).Store(estimates + i);
            (Vector.Load(slopes + i) - step * Vector.Load(weights + i)).Store(slopes + i);
        }
        for (; i < rows; i++)
        {
            float step = (float)(change[i] * scales[i]);
            estimates[i] += step;
            slopes[i] -= step * weights[i];
        }
    }

    /// <summary>The precision of each row's stand-in, in units of 1/σ².</summary>
    public float[] CopyWeights() => new Span<float>(weights, rows).ToArray();

    // The cavity is the estimate without the row's own stand-in. Its variance v adds to the noise, so the term is taken at the
    // cavity's mean in units of √(1 + v).
    [MethodImpl(Compile.Hot)]
    private void TakeTerms<TTerms>()
        where TTerms : ITerms<T>
    {
        for (nint i = 0; i < padded; i += T.Count)
        {
            T v = T.Load(cavityVariances + i), spread = T.Sqrt(v + 1f), narrowing = 1f / spread;
            T mean = T.Load(estimates + i) - v * T.Load(slopes + i);
            T.Store(work, T.Load(widths + i) * narrowing);
            // Only the term's value would need its floor.
            TTerms.At(mean * narrowing, work, work, out T slope, out T curvature);
            T.Store(costSlopes + i, slope * spread);
            T.Store(curvatures + i, T.Min(curvature, 1f));
        }
    }

    // Gives every row the value of its group, which the first rows hold.
    private void Repeat(float* values)
    {
        for (int filled = groups; filled < rows; filled *= 2)
            new Span<float>(values, Math.Min(filled, rows - filled)).CopyTo(new Span<float>(values + filled, rows - filled));
    }

    // Gives every row the mean over its group.
    [MethodImpl(Compile.Hot)]
    private void Average(float* values)
    {
        if (groups == rows)
            return;
        for (int first = groups; first < rows; first += groups)
        {
            int g = 0;
            for (; g + Vector<float>.Count <= groups; g += Vector<float>.Count)
                (Vector.Load(values + g) + Vector.Load(values + first + g)).Store(values + g);
            for (; g < groups; g++)
                values[g] += values[first + g];
        }
        for (int g = 0; g < groups; g++)
            values[g] /= rows / groups;
        Repeat(values);
    }
}
