using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Exhaustive;

/// <summary>
/// Takes every vector in lexicographic order, screens it on the vector kernel and scores the survivors exactly. Keeping the
/// partial sums of A·x costs two column updates per vector, against a Gray code's one, but rounding errors do not pile up.
/// </summary>
internal sealed unsafe class Enumeration<T> : ISearchEngine
    where T : struct, ILanes<T>
{
    private const int VectorsPerCheck = 256;

    private readonly SolveContext context;
    private readonly ScaledProblem scaled;
    private readonly Alphabet alphabet;
    private readonly PriorCosts costs;
    private readonly AlignedBlock memory;
    private readonly float* partialSums, unused;

    public Enumeration(SolveContext context)
    {
        this.context = context;
        scaled = new ScaledProblem(context.Problem.Channel.Rows, context.Problem.Channel.Columns);
        scaled.Load(context.Problem, context.Control.IsInterrupted);
        alphabet = context.Problem.Alphabet;
        costs = context.Problem.PriorCosts;
        int levels = Math.Min(scaled.Columns, ExhaustiveEngine.MaxUnknownBits) + 1;
        memory = new AlignedBlock((levels + 1) * scaled.PaddedRows);
        partialSums = memory.Take(levels * scaled.PaddedRows);
        unused = memory.Take(scaled.Rows);
    }

    public bool TakesAnyScale => true;

    [MethodImpl(Compile.Hot)]
    public double Search(SymbolBox box, Incumbent incumbent)
    {
        int rows = scaled.PaddedRows;
        int[] x = [.. box.Lower], free = [.. Enumerable.Range(0, x.Length).Where(j => box.Lower[j] < box.Upper[j])];
        Debug.Assert(free.Length <= ExhaustiveEngine.MaxUnknownBits, "There is a partial sum for each free symbol.");
        int[][] choices = Array.ConvertAll(free, box.SymbolsOf);
        var taken = new int[free.Length];
        var priorSums = new double[free.Length + 1];
        new Span<float>(scaled.Offset, rows).CopyTo(new Span<float>(partialSums, rows));
        foreach (int j in Enumerable.Range(0, x.Length).Except(free))
        {
            AddSymbol(partialSums, partialSums, x, j);
            priorSums[0] += costs[j, x[j]];
        }

        SearchControl control = context.Control;
        int changed = 0;
        while (changed >= 0 && !control.MustStop() && MayImprove(incumbent))
        {
            long count = 0, allowed = Math.Min(VectorsPerCheck, control.NodesLeft);
            for (; count < allowed && changed >= 0; count++)
            {
                for (int k = changed; k < free.Length; k++)
                {
                    float* sum = partialSums + k * rows;
                    AddSymbol(sum + rows, sum, x, free[k]);
                    priorSums[k + 1] = priorSums[k] + costs[free[k], x[free[k]]];
                }
                float* samples = partialSums + free.Length * rows;
                bool loses = incumbent.IsBelowScale
                    ? ComesNearerAnEdge(samples, (float)incumbent.LeastDepth)
                    : LowerEstimate(samples) + priorSums[^1] * (1 - 1e-12) >= incumbent.Cutoff;
                if (!loses)
                    incumbent.Offer(x);
                changed = Odometer.Advance(choices, taken);
                for (int k = Math.Max(changed, 0); k < free.Length; k++)
                    x[free[k]] = choices[k][taken[k]];
            }
            control.CountNodes(count);
            if (control.IsReportDue)
                control.Report(incumbent, 0);
        }
        return changed < 0 ? double.PositiveInfinity : 0;
    }

    public void Dispose() => GC.KeepAlive(memory);

    private static bool MayImprove(Incumbent incumbent) => !incumbent.IsCertain || incumbent.IsBelowScale;

    [MethodImpl(Compile.Inline)]
    private void AddSymbol(float* target, float* source, int[] x, int j)
    {
        if (alphabet.IsGrid)
        {
            MatrixKernels<T>.AddScaled(target, source, x[j], scaled.Column(j), scaled.PaddedRows);
            return;
        }
        float real = (float)alphabet.Coordinates(0)[x[j]], imaginary = (float)alphabet.Coordinates(1)[x[j]];
        MatrixKernels<T>.AddScaled(target, source, real, scaled.Column(j), scaled.PaddedRows);
        MatrixKernels<T>.AddScaled(target, target, imaginary, scaled.Column(x.Length + j), scaled.PaddedRows);
    }

    // Whether some sample is certainly less than this deep in its bin, whatever the rounding in it and in the comparison.
    [MethodImpl(Compile.Hot)]
    private bool ComesNearerAnEdge(float* samples, float depth)
    {
        float error = (scaled.Columns + 8f) / (1 << 23);
        for (int i = 0; i < scaled.Rows; i++)
        {
            float nearest = Math.Min(samples[i], scaled.Width[i] * (1 + error) - samples[i]);
            if (nearest + error * (scaled.Reach[i] + depth) < depth)
                return true;
        }
        return false;
    }

    [MethodImpl(Compile.Inline)]
    private double LowerEstimate(float* samples)
    {
        TangentSum sum = ObjectiveKernels<T>.Tangents(scaled, samples, samples, unused, unused);
        return (double)sum.Value - ObjectiveKernels<T>.Allowance(scaled, sum);
    }
}
