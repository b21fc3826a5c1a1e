using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// A sphere decoder that looks ahead, and works on batches of candidates. A step fixes one more symbol of one candidate, and is
/// the unit of all work here.
/// </summary>
internal sealed unsafe class SphereSearch<T>
    where T : struct, ILanes<T>
{
    /// <summary>A judge should take about as long over a point as this many steps do.</summary>
    public const int StepsPerPoint = 128;

    private const int Batch = Candidates<T>.Capacity / 2, SampleSize = 12, StepsPerLook = 4096;
    private const double GoldenRatio = 0.6180339887498949, Hopeless = 1e20;

    private readonly LatticeProblem problem;
    private readonly Factorisation<T> factorisation;
    private readonly IPointJudge judge;
    private readonly Lookahead<T> lookahead;
    private readonly List<Tier<T>> tiers = [];
    private readonly int[] point;
    private float room;
    private long nextLook, stepLimit;

    public SphereSearch(LatticeProblem problem, Factorisation<T> factorisation, IPointJudge judge)
    {
        this.problem = problem;
        this.factorisation = factorisation;
        this.judge = judge;
        lookahead = new(problem, factorisation);
        point = new int[problem.Capacity];
    }

    /// <summary>The work of all searches so far.</summary>
    public long Steps { get; private set; }

    /// <summary>Readies the problem, as it was last factored, for the three searches.</summary>
    public void Prepare()
    {
        lookahead.Prepare();
        while (tiers.Count <= problem.Count)
            tiers.Add(new(tiers.Count, problem.Capacity, lookahead));
    }

    /// <summary>Follows only the most promising candidates of each tier, for the sake of a good point.</summary>
    [MethodImpl(Compile.Hot)]
    public void Dive()
    {
        for (int left = Start(); left > 0 && tiers[left].Candidates.Count > 0; left--)
        {
            Tier<T> below = ListSteps(left);
            for (float limit = room; below.Waiting > 0;)
            {
                below.TakeSteps(problem.Count, limit);
                if (below.Candidates.Count > Batch)
                    limit = below.Candidates.KeepBest(Batch, limit);
            }
        }
        JudgePoints();
    }

    /// <summary>Estimates the steps of <see cref="Enumerate"/> from a small sample of each tier.</summary>
    [MethodImpl(Compile.Hot)]
    public double Forecast()
    {
        int left = Start();
        Candidates<T>.Weight(tiers[left].Candidates.Vectors[0]) = 1;
        double total = 0, phase = 0;
        for (; left > 0 && tiers[left].Candidates.Count > 0 && total < Hopeless; left--)
        {
            for (Tier<T> below = ListSteps(left); below.Waiting > 0;)
            {
                total += below.PassWeights();
                below.TakeSteps(problem.Count, room);
                phase += phase + GoldenRatio < 1 ? GoldenRatio : GoldenRatio - 1;
                if (below.Candidates.Count > SampleSize)
                    below.Candidates.KeepSample(SampleSize, room, phase);
            }
        }
        Candidates<T> points = tiers[0].Candidates;
        for (int k = 0; k < points.Count; k++)
            total += StepsPerPoint * Candidates<T>.Weight(points.Vectors[k]);
        return total < Hopeless ? total : Hopeless;
    }

    /// <summary>
    /// Hands the judge every point that costs less than its room. False if it stopped short: at an interruption, or soon after
    /// so many steps.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public bool Enumerate(long mostSteps)
    {
        stepLimit = Steps + mostSteps;
        nextLook = Steps;
        for (int left = Start(); left >= 0; left--)
        {
            if (tiers[left].Candidates.Count > 0 && !Expand(left))
                return false;
        }
        return true;
    }

    // Takes a tier's candidates one symbol further. A lower tier is worked off only once it has a whole batch. Fewer wait there
    // for more, or for their turn at the end.
    [MethodImpl(Compile.Hot)]
    private bool Expand(int left)
    {
        if (Steps >= nextLook && !MayGoOn())
            return false;
        if (left == 0)
            return JudgePoints();
        for (Tier<T> below = ListSteps(left); below.Waiting > 0;)
        {
            below.TakeSteps(problem.Count, room);
            if (below.Candidates.Count >= Batch && !Expand(left - 1))
                return false;
        }
        return true;
    }

    [MethodImpl(Compile.Inline)]
    private Tier<T> ListSteps(int left)
    {
        Tier<T> below = tiers[left - 1];
        below.ListSteps(tiers[left].Candidates, factorisation.Pivot(left - 1), room);
        Steps += below.Waiting;
        return below;
    }

    // Leaves only the candidate with no symbol fixed, unless even that is ruled out. Returns its tier.
    [MethodImpl(Compile.Hot)]
    private int Start()
    {
        int count = problem.Count;
        for (int left = 0; left <= count; left++)
            tiers[left].Clear();
        ReadRoom();
        tiers[count].ListRoot();
        tiers[count].TakeSteps(count, room);
        return count;
    }

    private bool MayGoOn()
    {
        nextLook = Steps + StepsPerLook;
        // Another thread may have found a better point meanwhile.
        ReadRoom();
        return Steps <= stepLimit && !judge.IsInterrupted;
    }

    // False if it was interrupted. With many rows each point takes milliseconds, so a whole batch is too long to wait for.
    [MethodImpl(Compile.Hot)]
    private bool JudgePoints()
    {
        Candidates<T> points = tiers[0].Candidates;
        for (int k = 0; k < points.Count; k++)
        {
            if (points.Bounds[k] >= room)
                continue;
            if (judge.IsInterrupted)
                return false;
            for (int place = 0; place < problem.Count; place++)
                point[factorisation.Symbols[place]] = lookahead.Level(place, points.Vectors[k][place]);
            Steps += judge.Judge(point.AsSpan(0, problem.Count));
            ReadRoom();
        }
        points.Count = 0;
        return true;
    }

    [MethodImpl(Compile.Inline)]
    private void ReadRoom() => room = (float)(factorisation.Widen(judge.Room) + lookahead.Allowance);
}
