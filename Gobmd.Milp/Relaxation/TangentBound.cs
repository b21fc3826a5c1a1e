using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The tangents at a node's z add up to a linear function below f. Its minimum over the box, less an allowance for every
/// rounding error on the way there, is the bound. With a <see cref="Minorant"/> the tangents are those of F instead.
/// </summary>
internal sealed unsafe class TangentBound<T>
    where T : struct, ILanes<T>
{
    // Only this far above the cutoff is f so nearly a sum of squares that their bound can be the better one.
    private const float FarAbove = 4;

    private const float ToleratedDriftError = 0.02f;

    private readonly ScaledProblem problem;
    private readonly AlignedBlock memory;
    private readonly float* slopes, products;
    private readonly double[] wideGradient;
    private TangentSum sum;
    private int levels;

    public TangentBound(ScaledProblem problem)
    {
        this.problem = problem;
        memory = new AlignedBlock(2 * problem.PaddedRows + Lanes.Pad(problem.Columns));
        slopes = memory.Take(problem.Rows);
        Curvatures = memory.Take(problem.Rows);
        products = memory.Take(problem.Columns);
        wideGradient = new double[problem.Columns];
    }

    /// <summary>Of each row, at the last evaluation.</summary>
    public float* Curvatures { get; }

    public SymbolCosts? Prior { get; private set; }

    /// <summary>What the last bound was lowered by.</summary>
    public float Allowance { get; private set; }

    public void Load(DetectionProblem loaded)
    {
        levels = loaded.Modulation.Levels;
        Prior = loaded.Prior.IsEmpty ? null : new SymbolCosts(loaded);
    }

    /// <summary>Takes the tangents at the node's z, and sets its value.</summary>
    [MethodImpl(Compile.Inline)]
    public void Evaluate(Node node)
    {
        sum = node.Minorant is { } bent
            ? EvaluateBent(node, bent)
            : ObjectiveKernels<T>.Tangents(problem, node.Samples, node.Base, slopes, Curvatures);
        node.Value = Prior is null ? sum.Value : sum.Value + Prior.ChordsAt(node);
    }

    /// <summary>Sets the node's gradient, takes amplitudes that cannot win out of its box, and returns the bound.</summary>
    [MethodImpl(Compile.Hot)]
    public double BoundAndNarrow(Node node, double cutoff)
    {
        int live = node.LiveCount, extent = node.Extent;
        float* gradient = node.Gradient, lower = node.Lower, upper = node.Upper, found = products;
        int* positions = node.LivePositions;
        MatrixKernels<T>.Dots(problem, node.LiveColumns, live, slopes, found);
        for (int k = 0; k < live; k++)
            gradient[positions[k]] = found[k];
        for (nint a = 0; node.Minorant is not null && a < extent; a += T.Count)
            T.Store(gradient + a, T.Load(gradient + a) - T.Load(node.Shift + a) * (T.Load(node.Z + a) - T.Load(node.Centre + a)));
        Allowance = ObjectiveKernels<T>.Allowance(problem, sum);
        if (Prior is not null)
            return BoundWithPrior(node, Prior, cutoff);

        T terms = 0f;
        for (nint a = 0; a < extent; a += T.Count)
            terms += T.Min(T.Load(gradient + a) * T.Load(lower + a), T.Load(gradient + a) * T.Load(upper + a));
        double least = T.Sum(terms), bound = sum.AtBase + least - Allowance;
        if (!(bound < cutoff))
            return bound;
        if (sum.Value > FarAbove * cutoff && bound + sum.Value > 0 && node.Minorant is null)
        {
            double squares = BoundBySquares(node, least);
            if (squares >= cutoff)
                return squares;
        }

        // An amplitude at the uphill end of a range goes if it alone lifts the bound to the cutoff.
        T room = (float)(cutoff - bound);
        for (int pass = 1; pass < levels; pass++)
        {
            for (nint a = 0; a < extent; a += T.Count)
            {
                T slope = T.Load(gradient + a), low = T.Load(lower + a), high = T.Load(upper + a), rise = (high - low) * slope;
                T.Store(upper + a, T.IfLess(room, rise, high - 2f, high));
                T.Store(lower + a, T.IfLess(room, 0f - rise, low + 2f, low));
            }
        }
        return bound;
    }

    [MethodImpl(Compile.Hot)]
    private TangentSum EvaluateBent(Node node, Minorant bent)
    {
        if (DriftError(node, bent) > ToleratedDriftError && node.Drift > 2 * Node.FreshDrift(problem))
            Resample(node);
        TangentSum rows =
            ParabolaKernels<T>.Tangents(problem, node.Samples, node.Base, bent.Knees, bent.Gammas, slopes, Curvatures);
        T lift = 0f, tilt = 0f;
        for (nint a = 0; a < node.Extent; a += T.Count)
        {
            T z = T.Load(node.Z + a), off = z - T.Load(node.Centre + a), shift = T.Load(node.Shift + a);
            lift = T.MultiplyAdd(shift, 1f - off * off, lift);
            tilt = T.MultiplyAdd(shift * off, z, tilt);
        }
        Vector128<float> sums = T.Sums(lift, tilt, tilt, tilt);
        float width = 2 * (levels - 1);
        return rows with
        {
            Value = rows.Value + sums[0] / 2,
            AtBase = rows.AtBase + sums[0] / 2 + sums[1] - DriftError(node, bent),
            Sensitivity = rows.Sensitivity + bent.TotalShift * width * width,
        };
    }

    [MethodImpl(Compile.Inline)]
    private static float DriftError(Node node, Minorant bent) => ParabolaKernels<T>.DriftError(node.Drift, bent.Spread);

    [MethodImpl(Compile.Hot)]
    private void Resample(Node node)
    {
        for (int k = 0; k < node.LiveCount; k++)
            products[k] = node.Z[node.LivePositions[k]];
        MatrixKernels<T>.Combine(problem, node.Samples, node.Base, node.LiveColumns, products, node.LiveCount);
        node.Drift = Node.FreshDrift(problem);
    }

    // A term is at least half the square of how far its sample lies outside its bin. If those distances, weighted by the slopes,
    // add up to δ > 0 at every x, then f ≥ δ²/(2|slopes|²). Unlike the tangents, that needs the slopes right only up to scale.
    [MethodImpl(Compile.Hot)]
    private double BoundBySquares(Node node, double least)
    {
        Vector128<float> sums = default;
        for (nint i = 0, rows = problem.PaddedRows; i < rows;)
        {
            T outside = 0f, square = 0f;
            for (nint end = Math.Min(i + Lanes.RowsPerRun, rows); i < end; i += T.Count)
            {
                T slope = T.Load(slopes + i), edge = T.IfLess(0f, slope, T.Load(problem.Width + i), 0f);
                outside = T.MultiplyAdd(slope, T.Load(node.Base + i) - edge, outside);
                square = T.MultiplyAdd(slope, slope, square);
            }
            sums += T.Sums(outside, square, square, square);
        }
        double distance = sums[0] + least - 2 * Allowance;
        return distance > 0 && sums[1] > 1e-20f ? distance * distance / (2.001 * sums[1]) : 0;
    }

    private double BoundWithPrior(Node node, SymbolCosts prior, double cutoff)
    {
        for (int a = 0; a < wideGradient.Length; a++)
            wideGradient[a] = node.Gradient[a];
        double bound = prior.MinimiseAndNarrow(node, (double)sum.AtBase - Allowance, wideGradient, cutoff);
        prior.AddChordSlopes(node);
        return bound;
    }
}
