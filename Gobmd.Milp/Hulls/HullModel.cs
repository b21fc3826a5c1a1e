using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Hulls;

/// <summary>A Hessian in the users that were free at some node, which steers z there and below. No proof rests on it.</summary>
internal sealed unsafe class HullModel
{
    private const int MostSweeps = 8;

    // Sweeps end with the first that gains under this share of what all before it have.
    private const double SmallGain = 0.04;

    private readonly PointTable table;
    private readonly AlignedBlock memory;
    private readonly float* hessian, residual;

    // A user at place a has the entries 2a and 2a + 1.
    private readonly int* columns;
    private readonly Metric[] metrics;
    private int stride;

    public HullModel(PointTable table)
    {
        this.table = table;
        int widest = Lanes.Pad(2 * table.Users);
        memory = new AlignedBlock(widest * (widest + 2));
        hessian = memory.Take(widest * widest);
        residual = memory.Take(widest);
        columns = (int*)memory.Take(widest);
        metrics = new Metric[table.Users];
    }

    /// <summary>That of the node that chose its users.</summary>
    public int Depth { get; private set; }

    /// <summary>The number of its users.</summary>
    public int Count { get; private set; }

    public ref readonly Metric MetricOf(int user) => ref metrics[user];

    /// <summary>Takes on the free users of a node.</summary>
    public void Choose(HullNode node)
    {
        Depth = node.Depth;
        Count = 0;
        for (int user = 0; user < node.Users; user++)
        {
            columns[2 * Count] = user;
            columns[2 * Count + 1] = node.Users + user;
            Count += node.IsFree(user) ? 1 : 0;
        }
        stride = Lanes.Pad(2 * Count);
    }

    /// <summary>Takes on the curvature of the last evaluation.</summary>
    [MethodImpl(Compile.Hot)]
    public void Fit(HullKernels kernels, Func<bool> isInterrupted)
    {
        kernels.Hessian(columns, 2 * Count, hessian, stride, isInterrupted);
        for (int a = 0; a < 2 * Count; a += 2)
        {
            float* block = hessian + a * stride + a;
            metrics[columns[a]] = new(block[0], block[1], block[stride + 1]);
        }
    }

    /// <summary>
    /// Moves z to the model's minimum over the hulls, one user at a time. Returns the change that it expects of the likelihood's
    /// cost, and the share of that which is due to curvature.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public (double Change, double Rise) Step(HullNode node, ReadOnlySpan<double> origin)
    {
        for (int a = 0; a < 2 * Count; a++)
            residual[a] = (float)node.Gradient[columns[a]];
        double total = 0;
        for (int a = 0; a < 2 * Count; a += 2)
        {
            if (!node.IsFree(columns[a]))
                total += Move(node, a);
        }
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double gain = Sweep(node);
            total += gain;
            if (!(gain > SmallGain * total))
                break;
        }
        double linear = 0, rise = 0;
        for (int a = 0; a < 2 * Count; a++)
        {
            double move = node.Z[columns[a]] - origin[columns[a]], slope = node.Gradient[columns[a]];
            linear += slope * move;
            rise += (residual[a] - slope) * move / 2;
        }
        return (linear + rise, rise);
    }

    [MethodImpl(Compile.Hot)]
    private double Sweep(HullNode node)
    {
        double gain = 0;
        for (int a = 0; a < 2 * Count; a += 2)
        {
            int user = columns[a];
            if (!node.IsFree(user))
                continue;
            double x = node.Z[user], y = node.Z[columns[a + 1]];
            var own = new UserModel(table, user, metrics[user], x, y, residual[a], residual[a + 1]);
            node.Blends[user] = own.Minimise(node.Blends[user], node.Points(user));
            gain += Move(node, a);
        }
        return gain;
    }

    // Puts a user's z at its blend. Returns the size of the move, as the rise that its curvature alone would cause.
    [MethodImpl(Compile.Inline)]
    private double Move(HullNode node, int a)
    {
        int user = columns[a];
        ref double x = ref node.Z[user], y = ref node.Z[columns[a + 1]];
        double toX = node.Blends[user].Mean(table.Real), toY = node.Blends[user].Mean(table.Imaginary);
        double moveX = toX - x, moveY = toY - y;
        if (moveX == 0 && moveY == 0)
            return 0;
        x = toX;
        y = toY;
        float* first = hessian + a * stride, second = first + stride;
        for (int k = 0; k < 2 * Count; k += Vector<float>.Count)
        {
            Vector<float> change = Vector.Load(first + k) * (float)moveX + Vector.Load(second + k) * (float)moveY;
            (Vector.Load(residual + k) + change).Store(residual + k);
        }
        return metrics[user].Rise(moveX, moveY);
    }
}
