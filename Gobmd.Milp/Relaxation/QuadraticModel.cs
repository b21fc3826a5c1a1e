using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The Hessian of f on a node's positions up to its extent, at some point. It only steers z, so descendants
/// reuse it while it predicts well, and no error in it can make a bound wrong.
/// </summary>
internal sealed unsafe class QuadraticModel
{
    private readonly AlignedBlock memory;

    public QuadraticModel(int columns)
    {
        int padded = Lanes.Pad(columns);
        memory = new AlignedBlock(padded * (padded + 2));
        Hessian = memory.Take(padded * padded);
        Diagonal = memory.Take(columns);
        InverseDiagonal = memory.Take(columns);
    }

    public float* Hessian { get; }

    /// <summary>Zero past <see cref="Count"/>.</summary>
    public float* Diagonal { get; }

    /// <summary>Zero past <see cref="Count"/>.</summary>
    public float* InverseDiagonal { get; }

    public int Count { get; private set; }

    public int Stride => Lanes.Pad(Count);

    /// <summary>Changes with every filling.</summary>
    public long Stamp { get; private set; }

    /// <summary>Takes the Hessian from the curvature of each row.</summary>
    [MethodImpl(Compile.Hot)]
    public void Fill<T>(ScaledProblem problem, int* columns, int count, float* curvatures, float* scratch)
        where T : struct, ILanes<T>
    {
        for (int a = count; a < Count; a++)
            Diagonal[a] = InverseDiagonal[a] = 0;
        Count = count;
        Stamp++;
        int stride = Stride;
        MatrixKernels<T>.Gram(problem, columns, count, curvatures, Hessian, stride, scratch);
        for (int a = 0; a < count; a++)
        {
            // Slightly more than the true curvature, so that a singular Hessian still gives a finite step.
            Diagonal[a] = Hessian[a * (stride + 1)] = Hessian[a * (stride + 1)] * 1.001f + 1e-20f;
            InverseDiagonal[a] = 1 / Diagonal[a];
        }
    }
}
