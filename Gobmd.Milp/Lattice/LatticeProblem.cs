using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// A closest-vector problem: the cost of whole numbers 0 ≤ v_j ≤ Last_j is (v − ζ)ᵀP(v − ζ) + Σ own_j(v_j).
/// </summary>
internal sealed unsafe class LatticeProblem
{
    public const int MostSymbols = 192, MostLevels = 16;

    private readonly AlignedBlock memory;

    public LatticeProblem(int symbols)
    {
        Capacity = Math.Min(symbols, MostSymbols);
        int padded = Lanes.Pad(Capacity);
        memory = new AlignedBlock(padded * (padded + 2 + MostLevels));
        Gram = memory.Take(padded * padded);
        Centre = memory.Take(padded);
        Last = memory.Take(padded);
        Own = memory.Take(padded * MostLevels);
    }

    public int Capacity { get; }

    public int Count { get; set; }

    public int Stride => Lanes.Pad(Count);

    /// <summary>P, with both of its triangles.</summary>
    public float* Gram { get; }

    /// <summary>The share of its diagonal that covers the rounding errors in P and in one factorisation of it.</summary>
    public float Margin { get; set; }

    /// <summary>ζ, which lies in the box.</summary>
    public float* Centre { get; }

    public float* Last { get; }

    /// <summary>Each symbol's own costs, <see cref="MostLevels"/> apart. The least of a symbol's is zero.</summary>
    public float* Own { get; }
}
