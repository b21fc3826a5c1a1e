using System.Runtime.CompilerServices;
using Gobmd.Milp.Hulls;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The sum of the engine <c>tree</c> off the grid: a depth-first search over sets of points. It leaves in doubt each node and
/// each point whose mass is bounded under the cutoff, and enters all the vectors of a node that has few.
/// </summary>
internal sealed class PointSum<T> : EnumeratedSum<T>
    where T : struct, ILanes<T>
{
    // Entering this many vectors costs about as much as splitting their node.
    private const int FewVectors = 64;

    // The tangents overstate a changed point far more than a whole node, so looking into one pays down to a smaller mass.
    private const double Reluctance = 1;

    // z is good enough once it is this near the best, in nats or as a share of the room.
    private const double EnoughSlack = 1, SlackShare = 0.5;

    private readonly HullRelaxation relaxation;

    // By user and index: ln of the share of the node's bound that the point bears, and that share.
    private readonly double[] logShares, shares;

    public PointSum(int rows, int columns, int size)
        : base(rows, columns, columns / 2, size)
    {
        relaxation = new(Scaled, size);
        logShares = new double[columns / 2 * size];
        shares = new double[logShares.Length];
    }

    protected override void Load(DetectionProblem? problem)
    {
        base.Load(problem);
        relaxation.Load(problem, Control);
    }

    [MethodImpl(Compile.Hot)]
    protected override bool Cover(Part part)
    {
        NodeStack nodes = relaxation.Nodes;
        for (HullNode? node = nodes.Start(SymbolBox.Of(part.Levels), Decision); node is not null;)
        {
            if (TakeNodes(1) == 0)
                return false;
            relaxation.Approach(node, part.Cutoff + node.Users, SlackShare, EnoughSlack);
            double room = part.Cutoff - Weigh(node), vectors = Narrow(node, room);
            if (vectors > FewVectors)
            {
                node = nodes.Descend(node, HullBranching.MostUndecided(node, relaxation.ModelFor(node), relaxation.Table));
                continue;
            }
            if (vectors > 0 && !Enter(node.ToBox().Members))
                return false;
            node = nodes.Backtrack(node, double.PositiveInfinity);
        }
        return true;
    }

    // Minus the logarithm of a bound on the node's mass. Under the tangents the users are independent, so it is a product.
    [MethodImpl(Compile.Hot)]
    private double Weigh(HullNode node)
    {
        PointTable table = relaxation.Table;
        double bound = node.Likelihood - relaxation.Allowance - DoubleKernels.Dot(node.Gradient, node.Z);
        for (int user = 0; user < node.Users; user++)
        {
            ReadOnlySpan<byte> points = node.Points(user);
            ReadOnlySpan<double> prior = table.Prior(user);
            Span<double> logShare = logShares.AsSpan(user * table.Size), share = shares.AsSpan(user * table.Size);
            double slopeReal = node.Gradient[user], slopeImaginary = node.Gradient[node.Users + user], sum = 0;
            double least = table.Least(user, points, slopeReal, slopeImaginary);
            foreach (byte index in points)
            {
                double cost = slopeReal * table.Real[index] + slopeImaginary * table.Imaginary[index] + prior[index];
                sum += share[index] = Mass(logShare[index] = least - cost);
            }
            double logSum = points.Length == 1 ? 0 : Math.Log(sum);
            foreach (byte index in points)
            {
                logShare[index] -= logSum;
                share[index] /= sum;
            }
            bound += least - logSum;
        }
        return bound;
    }

    // Enters as doubt a node that has no room, or else the points that bear little. Returns how many vectors are left.
    [MethodImpl(Compile.Hot)]
    private double Narrow(HullNode node, double room)
    {
        int size = relaxation.Table.Size;
        double dropped = room <= 0 ? Mass(room) : 0, vectors = room <= 0 ? 0 : 1;
        for (int user = 0; vectors > 0 && user < node.Users; user++)
        {
            Span<byte> points = node.Points(user);
            int kept = 0;
            for (int k = 0; k < points.Length; k++)
            {
                byte index = points[k];
                (points[k], points[kept]) = (points[kept], index);
                // A user's heaviest point bears at least 1/size, and stays.
                double logMass = room + logShares[user * size + index];
                if (logMass < -Reluctance && shares[user * size + index] * size < 0.5)
                    dropped += AddDoubt(user, index, Mass(logMass));
                else
                    kept++;
            }
            if (kept < points.Length)
                node.Keep(user, 0, kept);
            vectors *= kept;
        }
        // Each point that stays has its usual share of all that goes.
        for (int user = 0; dropped > 0 && user < node.Users; user++)
        {
            foreach (byte index in node.Points(user))
                AddDoubt(user, index, dropped * shares[user * size + index]);
        }
        return vectors;
    }

    [MethodImpl(Compile.Inline)]
    private double AddDoubt(int user, int index, double mass)
    {
        Ledger.AddDoubtAt(user, index, mass);
        return mass;
    }

    // At least e^log, and never so small that a product of two would underflow.
    [MethodImpl(Compile.Inline)]
    private static double Mass(double log) => log == 0 ? 1 : Math.Exp(Math.Max(log, -Ledger<T>.Rarest));
}
