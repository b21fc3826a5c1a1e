using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Parabolas under the terms of f, taken at one node and valid for every point of it that beats the cutoff. The node's
/// descendants share them.
/// </summary>
internal sealed unsafe class Minorant
{
    private readonly AlignedBlock memory;

    public Minorant(ScaledProblem problem)
    {
        int padded = Lanes.Pad(problem.Columns);
        memory = new AlignedBlock(Floats(problem));
        Tops = memory.Take(problem.Rows);
        Knees = memory.Take(problem.Rows);
        Gammas = memory.Take(problem.Rows);
        Places = (int*)memory.Take(problem.Columns);
        Gram = memory.Take(padded * padded);
    }

    /// <summary>No row of a point that beats the cutoff is above its top.</summary>
    public float* Tops { get; }

    public float* Knees { get; }

    public float* Gammas { get; }

    /// <summary>For each column of A that was free, its row in <see cref="Gram"/>.</summary>
    public int* Places { get; }

    /// <summary>M = Aᵀ diag(γ) A on the free columns.</summary>
    public float* Gram { get; }

    public int Stride { get; set; }

    /// <summary>The θ of μ = θ · weights that was certified.</summary>
    public float Share { get; set; }

    /// <summary>Σ μ, the scale of the rounding errors in the symbols' own terms.</summary>
    public float TotalShift { get; set; }

    /// <summary>Σ γ · reach², the scale of the error that a drift of the samples causes.</summary>
    public float Spread { get; set; }

    /// <summary>
    /// Writes the upper triangle of M on a node's live symbols, with zeros in the vectors that it partly fills.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void Gather<T>(Node node, float* target)
        where T : struct, ILanes<T>
    {
        nint count = node.LiveCount, stride = Lanes.Pad(node.LiveCount);
        int* at = stackalloc int[node.LiveCount];
        for (nint a = 0; a < count; a++)
            at[a] = Places[node.LiveColumns[a]];
        for (nint a = 0; a < count; a++)
        {
            float* from = Gram + at[a] * Stride, to = target + a * stride;
            T.Store(to + (a & -T.Count), 0f);
            T.Store(to + (count - 1 & -T.Count), 0f);
            for (nint b = a; b < count; b++)
                to[b] = from[at[b]];
        }
    }

    /// <summary>
    /// The share of its diagonal that a matrix must be able to spare, to cover the rounding in M and in its factorisation.
    /// </summary>
    public static float Margin<T>(ScaledProblem problem, int count)
        where T : struct, ILanes<T> =>
        1.1f * count * (count + ObjectiveKernels<T>.RoundingsPerRowSum(problem) + 16) * Lanes.UnitRoundoff;

    public static int Floats(ScaledProblem problem) =>
        3 * problem.PaddedRows + Lanes.Pad(problem.Columns) * (Lanes.Pad(problem.Columns) + 1);
}
