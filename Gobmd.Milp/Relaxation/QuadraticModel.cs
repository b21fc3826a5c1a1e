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
    public long Stamp { get; set; }

    /// <summary>Takes the Hessian of a compact node from the curvature of each row.</summary>
    [MethodImpl(Compile.Hot)]
    public void Fill<T>(ScaledProblem problem, Node node, float* curvatures, float* scratch, Func<bool> isInterrupted)
        where T : struct, ILanes<T>
    {
        Resize(node.Extent);
        MatrixKernels<T>.Gram(problem, node.Columns, Count, curvatures, Hessian, Stride, scratch, isInterrupted);
        TakeDiagonal(node);
    }

    /// <summary>Takes it from the Gram matrix of the node's new parabolas, which curve less than its terms by a factor.</summary>
    [MethodImpl(Compile.Hot)]
    public void Fill<T>(Node node, Minorant minorant, float factor)
        where T : struct, ILanes<T>
    {
        Resize(node.Extent);
        float* from = minorant.Gram, to = Hessian;
        for (nint k = 0, end = Count * Stride; k < end; k += T.Count)
            T.Store(to + k, T.Load(from + k) * factor);
        TakeDiagonal(node);
    }

    [MethodImpl(Compile.Inline)]
    private void Resize(int count)
    {
        for (int a = count; a < Count; a++)
            Diagonal[a] = InverseDiagonal[a] = 0;
        Count = count;
    }

    [MethodImpl(Compile.Inline)]
    private void TakeDiagonal(Node node)
    {
        bool isShifted = node.Minorant is not null;
        for (int a = 0, step = Stride + 1; a < Count; a++)
        {
            // Slightly more than the true curvature, so that a singular Hessian still gives a finite step.
            Diagonal[a] = Hessian[a * step] = Hessian[a * step] * 1.001f + 1e-20f - (isShifted ? node.Shift[a] : 0);
            InverseDiagonal[a] = 1 / Diagonal[a];
        }
    }
}
