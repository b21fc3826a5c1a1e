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
    private readonly PointLanes<T> lanes;
    private readonly AlignedBlock memory;
    private readonly float* points, isPoint;

    public EnumeratedSum(int rows, int columns, int levels)
        : base(rows, columns)
    {
        (ledger, lanes) = (new(Scaled, levels), new(Scaled));
        memory = new AlignedBlock(Lanes.Pad(columns * T.Count) + Lanes.Padding);
        points = memory.Take(columns * T.Count);
        isPoint = memory.Take(T.Count);
    }

    protected override void Load(DetectionProblem? problem)
    {
        ledger.Load(problem);
        if (problem is not null)
            lanes.Terms.Load();
    }

    [MethodImpl(Compile.Hot)]
    protected override bool Sum(Part part)
    {
        ledger.Open(part);
        Span<int> levels = stackalloc int[Scaled.Columns];
        long left = 1;
        for (int j = 0; j < levels.Length; j++)
            (levels[j], left) = (BitOperations.TrailingZeroCount(part.Levels[j]), left * BitOperations.PopCount(part.Levels[j]));
        while (left > 0)
        {
            int count = TakeNodes((int)Math.Min(left, T.Count));
            if (count == 0)
                return false;
            for (int lane = 0; lane < T.Count; lane++)
            {
                for (int j = 0; j < levels.Length; j++)
                    points[j * T.Count + lane] = Alphabet.Symbol(levels[j]);
                isPoint[lane] = lane < count ? 1 : 0;
                if (lane < count)
                    Advance(levels, part.Levels);
            }
            lanes.Evaluate(points, null, 0, null);
            ledger.AddPoints(points, lanes.Terms, T.Load(isPoint));
            left -= count;
        }
        ledger.Close(part);
        return true;
    }

    [MethodImpl(Compile.Inline)]
    private static void Advance(Span<int> levels, byte[] allowed)
    {
        for (int j = levels.Length - 1; j >= 0; j--)
        {
            int higher = allowed[j] & (-2 << levels[j]);
            levels[j] = BitOperations.TrailingZeroCount(higher != 0 ? higher : allowed[j]);
            if (higher != 0)
                return;
        }
    }
}
