using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The sum of the engine <c>tree</c>: a depth-first search that leaves in doubt each node whose mass is bounded under the cutoff.
/// It takes as many nodes at a time as a vector has lanes.
/// </summary>
internal sealed unsafe class BoundedSum<T> : PartSearch
    where T : struct, ILanes<T>
{
    // A node is put back for a better z only while more than this may be gained, and only so often.
    private const float LeastSlack = 8, MostRounds = 8;

    // Adding this rounds a small float to an integer.
    private const float RoundingBias = 12_582_912;

    private readonly Ledger<T> ledger;
    private readonly NodeBatch<T> batch;
    private readonly PointLanes<T> lanes;
    private readonly SharedModel<T> model;
    private readonly MassBound<T> bound;
    private readonly Steering<T> steering;

    public BoundedSum(int rows, int columns, int levels)
        : base(rows, columns)
    {
        ledger = new(columns, columns, levels);
        batch = new(columns);
        lanes = new(Scaled);
        model = new(Scaled);
        bound = new(batch, ledger, columns, levels);
        steering = new(batch, ledger.Prior, model, columns);
    }

    protected override void Load(DetectionProblem? problem)
    {
        ledger.Load(problem);
        if (problem is null)
            return;
        lanes.Terms.Load();
        model.Fit(Decision);
    }

    [MethodImpl(Compile.Hot)]
    protected override bool Sum(Part part)
    {
        ledger.Open(part);
        bound.Open(part);
        StartAtRoot(part);
        while (batch.Waiting > 0)
        {
            int count = TakeNodes(Math.Min(batch.Waiting, T.Count));
            if (count == 0)
                return false;
            batch.Pop(count);
            steering.Step();
            lanes.Evaluate(batch.Z, batch.Active, batch.ActiveCount, batch.Gradient);
            T room = bound.Weigh(lanes.Terms), slack = steering.Review();
            bound.Narrow(room);
            Branch(room, slack);
        }
        ledger.Close(part);
        return true;
    }

    // The first node is the whole part, with z at the best vector.
    [MethodImpl(Compile.Inline)]
    private void StartAtRoot(Part part)
    {
        for (int j = 0, at = 0; j < Scaled.Columns; j++, at += T.Count)
        {
            batch.Lower[at] = Alphabet.Symbol(part.Levels[j][0]);
            batch.Upper[at] = Alphabet.Symbol(part.Levels[j][^1]);
            batch.Z[at] = Decision[j];
            batch.Gradient[at] = model.Gradient[j];
        }
        *batch.Scale = 1;
        *batch.Rounds = 0;
        batch.Start();
    }

    // Of the nodes with room, enters those that are one vector, puts back those that a better z may yet rule out, and splits
    // the rest at the symbol that loosens the bound most: strongly curved, and far from any one amplitude.
    [MethodImpl(Compile.Hot)]
    private void Branch(T room, T slack)
    {
        T best = -1f, symbol = 0f, cut = 0f, moving = 0f;
        for (nint k = 0; k < batch.ActiveCount; k++)
        {
            nint j = batch.Active[k], at = j * T.Count;
            T z = T.Load(batch.Z + at), lower = T.Load(batch.Lower + at), upper = T.Load(batch.Upper + at);
            T even = T.Max(lower + 1f, T.Min((T.MultiplyAdd(z, 0.5f, RoundingBias) - RoundingBias) * 2f, upper - 1f));
            T looseness = (1.5f - T.Min((z - even) * (z - even), 1f)) * Math.Abs(model.Hessian[j * model.Stride + j]);
            T score = T.IfLess(lower, upper, looseness, -1f);
            symbol = T.IfLess(best, score, j, symbol);
            cut = T.IfLess(best, score, even, cut);
            best = T.Max(best, score);
            moving = T.Max(moving, T.Abs(z - lower));
        }
        T isOpen = T.IfLess(0f, room, T.Load(batch.IsNode), 0f), rounds = T.Load(batch.Rounds);
        T isPoint = T.IfLess(0f, T.Max(best + 1f, moving), 0f, isOpen);
        ledger.AddPoints(batch.Lower, lanes.Terms, isPoint);

        T settled = T.Max(T.MultiplyAdd(lanes.Terms.Value, 1e-4f, LeastSlack), room);
        T isWhole = T.IfLess(best, 0f, 1f, T.IfLess(settled, slack, T.IfLess(rounds, MostRounds, 1f, 0f), 0f));
        T.Store(batch.Rounds, T.MultiplyAdd(rounds, isWhole, isWhole));
        uint open = T.LessMask(isPoint, isOpen), whole = T.LessMask(0f, isWhole);
        float* choice = stackalloc float[2 * Lanes.Padding];
        T.Store(choice, symbol);
        T.Store(choice + T.Count, cut);
        batch.Push(open & whole, open & ~whole, choice, choice + T.Count);
    }
}
