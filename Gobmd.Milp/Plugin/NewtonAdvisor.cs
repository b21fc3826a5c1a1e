using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Plugin;

/// <summary>Finds the advisor for this processor's vectors.</summary>
internal static class NewtonAdvisor
{
    public static IAdvisor Rent(SolveContext context) => Lanes.Widest switch
    {
        16 => NewtonAdvisor<Lanes512>.Rent(context),
        8 => NewtonAdvisor<Lanes256>.Rent(context),
        _ => NewtonAdvisor<Lanes128>.Rent(context),
    };
}

/// <summary>
/// Advice from the convex relaxation, by projected Newton steps in single precision. A prior counts as its chord across each
/// range. Disposing keeps the memory for this thread's next problem of the same size.
/// </summary>
internal sealed unsafe class NewtonAdvisor<T> : IAdvisor
    where T : struct, ILanes<T>
{
    private const int MostSteps = 30, MostSweeps = 12, MostHalvings = 8;

    // z is close enough once its tangent's floor is within this share of the way from f(z) to the cutoff.
    private const float Closeness = 0.02f;

    // A step moves only so many symbols that their Hessian takes this many products, which lets a limit be met in time.
    private const double MostProducts = 1 << 30;

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly int columns, mostMoving, stride;
    private readonly float* samples, direction, zeros, slopes, curvatures, scratch, hessian;
    private readonly float* point, gradient, chords, moves, residual;
    private readonly int* all, moving;
    private readonly float[] urgency;
    private SolveContext context = null!;

    private NewtonAdvisor(int rows, int columns)
    {
        this.columns = columns;
        scaled = new ScaledProblem(rows, columns);
        urgency = new float[columns];
        mostMoving = Math.Min(columns, (int)Math.Sqrt(MostProducts / rows));
        stride = Lanes.Pad(mostMoving);
        memory = new AlignedBlock(9 * scaled.PaddedRows + stride * stride + 7 * Lanes.Pad(columns));
        samples = memory.Take(rows);
        direction = memory.Take(rows);
        zeros = memory.Take(rows);
        slopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        scratch = memory.Take(4 * scaled.PaddedRows);
        hessian = memory.Take(stride * stride);
        point = memory.Take(columns);
        gradient = memory.Take(columns);
        chords = memory.Take(columns);
        moves = memory.Take(columns);
        residual = memory.Take(columns);
        all = (int*)memory.Take(columns);
        moving = (int*)memory.Take(columns);
        for (int j = 0; j < columns; j++)
            all[j] = j;
    }

    public static NewtonAdvisor<T> Rent(SolveContext context)
    {
        int penalties = PenaltyRows.Count(context.Options.Constraints);
        var shape = Shape.Of(context.Problem);
        // Penalty rows are written into zeros, which only new memory has.
        NewtonAdvisor<T> advisor =
            (penalties == 0 ? Spare<NewtonAdvisor<T>>.Take(shape) : null) ?? new(shape.Rows + penalties, shape.Columns);
        advisor.context = context;
        advisor.scaled.Load(context.Problem, context.Control.IsInterrupted);
        PenaltyRows.Write(advisor.scaled, context.Options.Constraints, context.Problem.Modulation.MaxAmplitude);
        return advisor;
    }

    public void Dispose()
    {
        context = null!;
        Spare<NewtonAdvisor<T>>.Keep(this, scaled.Shape);
    }

    [MethodImpl(Compile.Hot)]
    public void Relax(SymbolBox box, double cutoff, Span<double> z, Span<double> gains)
    {
        double prior = 0;
        for (int j = 0; j < columns; j++)
        {
            point[j] = Math.Clamp((float)z[j], box.Lower[j], box.Upper[j]);
            chords[j] = 0;
            if (!context.Problem.Prior.IsEmpty)
                prior += SetChord(j, box.Lower[j], box.Upper[j]);
        }
        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, all, point, columns);
        for (int step = 0; ; step++)
        {
            float value = ObjectiveKernels<T>.Tangents(scaled, samples, samples, slopes, curvatures).Value;
            MatrixKernels<T>.Dots(scaled, all, columns, slopes, gradient);
            int count = ChooseMoving(box, out float slack);
            double total = value + prior, room = Math.Min(cutoff - total, Math.Max(total, 1) * 4);
            bool isClose = total - slack > cutoff * 1.001 || slack <= Math.Max(Closeness * room, 1e-6 * total);
            if (isClose || step == MostSteps || context.Control.IsInterrupted() || !TryStep(box, count, value, ref prior))
                break;
        }
        for (int j = 0; j < columns; j++)
        {
            z[j] = point[j];
            // Strongly curved, and near an even number, which lies midway between two amplitudes.
            float offset = point[j] - 2 * MathF.Round(point[j] / 2);
            gains[j] = box.Lower[j] < box.Upper[j] ? Curvature(j) * (1.3f - offset * offset) : 0;
        }
    }

    /// <summary>Rounds z, then moves single symbols to a neighbouring amplitude while that helps.</summary>
    [MethodImpl(Compile.Hot)]
    public int[] Round(SymbolBox box, ReadOnlySpan<double> z)
    {
        DetectionProblem problem = context.Problem;
        var x = new int[columns];
        for (int j = 0; j < columns; j++)
            point[j] = x[j] = Math.Clamp(problem.Alphabet.Slice(z[j]), box.Lower[j], box.Upper[j]);
        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, all, point, columns);
        float value = ObjectiveKernels<T>.ValueAlong(scaled, samples, zeros, 0);
        for (int move = 0, sinceGain = 0; sinceGain < 2 * columns; move = (move + 1) % (2 * columns), sinceGain++)
        {
            int j = move / 2, change = move % 2 * 4 - 2, next = x[j] + change;
            if (next < box.Lower[j] || next > box.Upper[j] || context.Control.IsInterrupted())
                continue;
            float moved = ObjectiveKernels<T>.ValueAlong(scaled, samples, scaled.Column(j), change);
            if (moved + (problem.PriorCosts[j, next] - problem.PriorCosts[j, x[j]]) < value * 0.9999f - 1e-9f)
            {
                MatrixKernels<T>.AddScaled(samples, samples, change, scaled.Column(j), scaled.PaddedRows);
                (x[j], value, sinceGain) = (next, moved, -1);
            }
        }
        return x;
    }

    // Returns the chord's value at the point.
    private double SetChord(int j, int lower, int upper)
    {
        double atLower = context.Problem.PriorCosts[j, lower], atUpper = context.Problem.PriorCosts[j, upper];
        double slope = lower < upper ? (atUpper - atLower) / (upper - lower) : 0;
        chords[j] = (float)slope;
        return slope > 0 ? atLower + slope * (point[j] - lower) : atUpper + slope * (point[j] - upper);
    }

    // Lists the symbols that no bound holds back. The slack is how far the tangent falls from z to its cheapest corner.
    [MethodImpl(Compile.Hot)]
    private int ChooseMoving(SymbolBox box, out float slack)
    {
        int count = 0;
        slack = 0;
        for (int j = 0; j < columns; j++)
        {
            float slope = gradient[j] += chords[j], fall = slope * (point[j] - (slope > 0 ? box.Lower[j] : box.Upper[j]));
            slack += fall;
            (moving[count], urgency[count]) = (j, -fall);
            count += fall > 0 ? 1 : 0;
        }
        if (count > mostMoving)
            urgency.AsSpan(0, count).Sort(new Span<int>(moving, count));
        return Math.Min(count, mostMoving);
    }

    // Minimises the quadratic model over the box by coordinate descent, and goes as far that way as lowers f.
    [MethodImpl(Compile.Hot)]
    private bool TryStep(SymbolBox box, int count, float value, ref double prior)
    {
        MatrixKernels<T>.Gram(scaled, moving, count, curvatures, hessian, stride, scratch);
        for (int a = 0; a < count; a++)
        {
            moves[a] = 0;
            residual[a] = gradient[moving[a]];
        }
        float first = 0, gain = 1, priorChange = 0;
        for (int sweep = 0; sweep < MostSweeps && gain > 1e-4f * first; sweep++)
        {
            gain = 0;
            for (int a = 0; a < count; a++)
            {
                int j = moving[a];
                float wanted = moves[a] - residual[a] / (hessian[a * stride + a] + 1e-30f);
                float allowed = float.MinNative(float.MaxNative(wanted, box.Lower[j] - point[j]), box.Upper[j] - point[j]);
                gain -= (allowed - moves[a]) * residual[a];
                MatrixKernels<T>.AddScaled(residual, residual, allowed - moves[a], hessian + a * stride, count);
                moves[a] = allowed;
            }
            first = sweep == 0 ? gain : first;
        }
        for (int a = 0; a < count; a++)
            priorChange += chords[moving[a]] * moves[a];

        MatrixKernels<T>.Combine(scaled, direction, zeros, moving, moves, count);
        float length = 1;
        for (int halving = 0; halving < MostHalvings; halving++, length /= 2)
        {
            if (!(ObjectiveKernels<T>.ValueAlong(scaled, samples, direction, length) + length * priorChange <= value * 1.000001f))
                continue;
            MatrixKernels<T>.AddScaled(samples, samples, length, direction, scaled.PaddedRows);
            for (int a = 0, j; a < count; a++)
                point[j = moving[a]] = Math.Clamp(point[j] + length * moves[a], box.Lower[j], box.Upper[j]);
            prior += length * priorChange;
            return true;
        }
        return false;
    }

    [MethodImpl(Compile.Inline)]
    private float Curvature(int j)
    {
        T sum = 0f;
        float* column = scaled.Column(j);
        for (nint i = 0; i < scaled.PaddedRows; i += T.Count)
            sum = T.MultiplyAdd(T.Load(column + i) * T.Load(column + i), T.Load(curvatures + i), sum);
        return T.Sum(sum);
    }
}
