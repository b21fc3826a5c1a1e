using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Hulls;

/// <summary>The vector kernels at a node's z, on the widest vectors at hand.</summary>
internal sealed unsafe class HullKernels
{
    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* samples, slopes, curvatures, scratch, point, products;
    private readonly int* all, free;

    public HullKernels(ScaledProblem scaled)
    {
        this.scaled = scaled;
        memory = new AlignedBlock(7 * scaled.PaddedRows + 4 * Lanes.Pad(scaled.Columns));
        samples = memory.Take(scaled.Rows);
        slopes = memory.Take(scaled.Rows);
        curvatures = memory.Take(scaled.Rows);
        scratch = memory.Take(4 * scaled.PaddedRows);
        point = memory.Take(scaled.Columns);
        products = memory.Take(scaled.Columns);
        all = (int*)memory.Take(scaled.Columns);
        free = (int*)memory.Take(scaled.Columns);
        for (int j = 0; j < scaled.Columns; j++)
            all[j] = j;
    }

    /// <summary>
    /// The most by which the last evaluation's value + gradient · (x − z) lies above the likelihood's cost at any x of its node.
    /// </summary>
    public double Allowance { get; private set; }

    /// <summary>Puts each user that has one point on it, and sets the node's likelihood and gradient.</summary>
    [MethodImpl(Compile.Hot)]
    public void Evaluate(HullNode node)
    {
        int users = node.Users, count = 0;
        double[] z = node.Z, gradient = node.Gradient;
        for (int user = 0; user < users; user++)
        {
            if (node.IsFree(user))
            {
                free[count++] = user;
                free[count++] = users + user;
            }
            else
            {
                node.PlaceAt(user, node.Points(user)[0]);
                gradient[user] = gradient[users + user] = 0;
            }
            point[user] = (float)z[user];
            point[users + user] = (float)z[users + user];
        }
        node.Likelihood = Lanes.Widest switch
        {
            16 => Evaluate<Lanes512>(count),
            8 => Evaluate<Lanes256>(count),
            _ => Evaluate<Lanes128>(count),
        };
        for (int k = 0; k < count; k++)
            gradient[free[k]] = products[k];
    }

    /// <summary>The Hessian in some columns at the last evaluation, unless it is interrupted.</summary>
    public void Hessian(int* columns, int count, float* hessian, int stride, Func<bool> isInterrupted) => _ = Lanes.Widest switch
    {
        16 => MatrixKernels<Lanes512>.Gram(scaled, columns, count, curvatures, hessian, stride, scratch, isInterrupted),
        8 => MatrixKernels<Lanes256>.Gram(scaled, columns, count, curvatures, hessian, stride, scratch, isInterrupted),
        _ => MatrixKernels<Lanes128>.Gram(scaled, columns, count, curvatures, hessian, stride, scratch, isInterrupted),
    };

    // The samples are computed afresh, so they carry the errors of one sum over the columns and no more.
    [MethodImpl(Compile.Hot)]
    private float Evaluate<T>(int freeColumns)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, all, point, scaled.Columns);
        TangentSum sum = ObjectiveKernels<T>.Tangents(scaled, samples, samples, slopes, curvatures);
        MatrixKernels<T>.Dots(scaled, free, freeColumns, slopes, products);
        Allowance = ObjectiveKernels<T>.Allowance(scaled, sum);
        return sum.Value;
    }
}
