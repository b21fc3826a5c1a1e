using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>The sum of the engine <c>exhaustive</c>, which rests on no bound: it enters every vector of a part.</summary>
internal sealed unsafe class EnumeratedSum<T> : PartSearch
    where T : struct, ILanes<T>
{
    private readonly Ledger<T> ledger;
    private readonly AlignedBlock memory;
    private readonly float* partialSums, unread, costs, point;
    private readonly int stride;
    private int[] free = [];

    public EnumeratedSum(int rows, int columns, int levels)
        : base(rows, columns, levels)
    {
        (ledger, stride) = (new Ledger<T>(Scaled, levels), Lanes.Pad(columns));
        // No count of vectors that a long can hold has more free symbols.
        int depths = Math.Min(columns, 63) + 1;
        memory = new AlignedBlock((depths + 1) * Scaled.PaddedRows + (levels + 1) * stride);
        partialSums = memory.Take(depths * Scaled.PaddedRows);
        unread = memory.Take(rows);
        costs = memory.Take(levels * stride);
        point = memory.Take(columns);
    }

    protected override void Load(DetectionProblem? problem) => ledger.Load(problem);

    protected override bool Sum(Part part)
    {
        ledger.Open(part, costs);
        free = [.. Enumerable.Range(0, Scaled.Columns).Where(j => !BitOperations.IsPow2(part.Levels[j]))];
        new Span<float>(Scaled.Offset, Scaled.PaddedRows).CopyTo(new Span<float>(partialSums, Scaled.PaddedRows));
        float prior = 0;
        foreach (int j in Enumerable.Range(0, Scaled.Columns).Except(free))
        {
            int level = BitOperations.Log2(part.Levels[j]);
            point[j] = 2 * level + 1 - Levels;
            prior += costs[level * stride + j];
            MatrixKernels<T>.AddScaled(partialSums, partialSums, point[j], Scaled.Column(j), Scaled.PaddedRows);
        }
        if (!Visit(0, partialSums, prior))
            return false;
        ledger.Close(part);
        return true;
    }

    [MethodImpl(Compile.Hot)]
    private bool Visit(int depth, float* samples, float prior)
    {
        if (depth == free.Length)
        {
            if (!TakeNode())
                return false;
            ledger.AddPoint(point, ObjectiveKernels<T>.Tangents(Scaled, samples, samples, unread, unread), prior);
            return true;
        }
        int j = free[depth], rows = Scaled.PaddedRows;
        for (int level = 0; level < Levels; level++)
        {
            float cost = costs[level * stride + j];
            if (float.IsPositiveInfinity(cost))
                continue;
            point[j] = 2 * level + 1 - Levels;
            MatrixKernels<T>.AddScaled(samples + rows, samples, point[j], Scaled.Column(j), rows);
            if (!Visit(depth + 1, samples + rows, prior + cost))
                return false;
        }
        return true;
    }
}
