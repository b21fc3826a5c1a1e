using System.Runtime.CompilerServices;
using Gobmd.Milp.Hulls;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Off the grid: a binary y for each point of each user, which add up to 1 for that user, and x = Σ y · point. The relaxed
/// points are only advice.
/// </summary>
internal sealed class PointFormulation(SolveContext context) : IFormulation
{
    private const int Priorities = 8;

    // What a split on a single point is worth beside one between slabs, and one on a point that z rests on beside the nearest.
    private const double BesideSlabs = 0.3, BesideNearest = 0.7;

    // z is close enough once its tangent's floor is within this share of the way from f(z) to the cutoff.
    private const double Closeness = 0.02;

    private readonly HullRelaxation relaxation = HullRelaxation.Rent(context);
    private readonly double[] point = new double[context.Problem.Channel.Columns];
    private readonly NearestPair[] pairs = new NearestPair[context.Problem.SymbolCount];
    private readonly PointRow row = new(context.Problem);
    private ScipModel model = null!;
    private PointVariables variables = null!;
    private PointSlabs[] slabs = [];
    private HullNode node = null!;

    // For each variable: how much branching on it should raise the bound, and the priority that SCIP has for it.
    private double[] gains = [];
    private int[] priorities = [];

    public SymbolBox Box { get; private set; } = null!;

    public double TangentFloor => row.TangentFloor;

    public void Relax(SymbolBox box, double cutoff)
    {
        node = relaxation.Nodes.Start(box, []);
        relaxation.Approach(node, cutoff, Closeness);
    }

    public int[] Round(SymbolBox box) => HullRounding.Round(relaxation, node, context.Control);

    public bool TryPose(ScipModel model, SymbolBox box)
    {
        this.model = model;
        Box = box.Copy();
        variables = new PointVariables(model, box, context.Problem.Alphabet);
        slabs =
        [
            .. from user in Enumerable.Range(0, box.Members.Length)
               where box.Members[user].Length >= PointSlabs.FewestPoints
               from axis in Enumerable.Range(0, 2)
               select new PointSlabs(model, variables, user, box.Members[user], context.Problem.Alphabet, axis),
        ];
        gains = new double[model.IntegerCount];
        priorities = new int[model.IntegerCount];
        model.AddCost(ObjectiveScale.Weight);
        return context.Options.Constraints.All(constraint => context.Control.IsInterrupted() || variables.TryAdd(constraint));
    }

    public void ReadBox() => variables.Read(Box);

    // The last node at the depth above is the parent.
    [MethodImpl(Compile.Hot)]
    public void Enter(int depth, double cutoff)
    {
        ReadBox();
        node = relaxation.Nodes[Math.Min(depth, node.Depth + 1)];
        if (node.Depth > 0)
            node.CopyFrom(relaxation.Nodes[node.Depth - 1]);
        node.Load(Box);
        relaxation.Approach(node, cutoff, Closeness);
    }

    [MethodImpl(Compile.Hot)]
    public void Prioritise(bool forTies)
    {
        Rate(forTies);
        double most = gains.Max();
        for (int y = 0; y < gains.Length; y++)
        {
            int priority = forTies ? -y : gains[y] > 0 ? (int)Math.Ceiling(Priorities * gains[y] / most) : 0;
            if (priority != priorities[y])
                model.SetPriority(y, priorities[y] = priority);
        }
    }

    public void Nominate(bool forTies)
    {
        Prioritise(forTies);
        IEnumerable<int> free = from user in Enumerable.Range(0, node.Users)
                                where Box.Members[user].Length > 1
                                from index in Box.Members[user]
                                select variables[user, index];
        model.Nominate(forTies ? free.First() : free.MaxBy(y => gains[y]), 0.5);
    }

    [MethodImpl(Compile.Hot)]
    public void ReadVector(ReadOnlySpan<double> values, Span<int> x)
    {
        for (int user = 0; user < x.Length; user++)
        {
            x[user] = Box.Lower[user];
            foreach (int index in Box.Members[user])
                x[user] = values[variables[user, index]] > 0.5 ? index : x[user];
        }
    }

    [MethodImpl(Compile.Hot)]
    public double MakeRow(ReadOnlySpan<int> x, bool isCandidate, double scale, double limit)
    {
        context.Problem.Alphabet.Place(x, point);
        // A tangent's allowance for rounding holds for a z no larger than the points.
        double peak = context.Problem.Alphabet.Peak;
        for (int j = 0; x.IsEmpty && j < point.Length; j++)
            point[j] = node.Z[j] > -peak ? Math.Min(node.Z[j], peak) : -peak;
        return row.Set(point, isCandidate ? x : [], Box, scale, limit);
    }

    public double RowAt(ReadOnlySpan<double> values)
    {
        double sum = row.Offset;
        for (int user = 0; user < Box.Members.Length; user++)
        {
            foreach (int index in Box.Members[user])
                sum += row[user, index] * values[variables[user, index]];
        }
        return sum;
    }

    public bool TryRaiseRow(ReadOnlySpan<int> x, double amount)
    {
        row.Raise(x, amount);
        return true;
    }

    public bool AddRow() => variables.AddCut(row, Box);

    public void Dispose() => relaxation.Dispose();

    // Sets the gains and directions. Of the points, only those that z rests on or is nearest to are worth a split.
    [MethodImpl(Compile.Hot)]
    private void Rate(bool forTies)
    {
        HullModel curvature = relaxation.ModelFor(node);
        Array.Clear(gains);
        for (int user = 0; user < node.Users; user++)
        {
            bool isFree = node.IsFree(user) && Box.Members[user].Length > 1;
            NearestPair pair = pairs[user] = isFree ? HullBranching.Nearest(node, user, curvature, relaxation.Table) : default;
            double gain = pair.Gain * (slabs.Length > 0 ? BesideSlabs : 1);
            foreach (int index in Box.Members[user])
            {
                int y = variables[user, index];
                gains[y] = gain * (index == pair.First ? 1 : node.Blends[user].Has(index) ? BesideNearest : 0);
                model.SetDirection(y, forTies || index == pair.First ? BranchDirection.Up : BranchDirection.Down);
            }
        }
        foreach (PointSlabs each in slabs)
            each.Rate(model, pairs[each.User], gains);
    }
}
