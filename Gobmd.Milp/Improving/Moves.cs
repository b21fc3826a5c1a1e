using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Improving;

/// <summary>The random steps of annealing: from a symbol to one of its neighbours in the alphabet.</summary>
internal sealed class Moves
{
    // Off the grid, so many nearest points are a symbol's neighbours.
    private const int NearPoints = 4;

    private readonly TrialRandom random = new(0, 0, 0);
    private readonly Alphabet alphabet;

    // For each level, nearest first.
    private readonly int[][] neighbours;

    public Moves(Alphabet alphabet)
    {
        this.alphabet = alphabet;
        neighbours = [.. Enumerable.Range(0, alphabet.Size).Select(Neighbours)];
    }

    /// <summary>The mean distance from a symbol to the nearest other.</summary>
    public double MeanLength => Enumerable.Range(0, alphabet.Size).Average(level => Distance(level, neighbours[level][0]));

    [MethodImpl(Compile.Inline)]
    public int Propose(int level) => neighbours[level][random.NextIndex(neighbours[level].Length)];

    /// <summary>Metropolis's rule.</summary>
    [MethodImpl(Compile.Inline)]
    public bool Accepts(double rise, double temperature) => rise < -temperature * Math.Log(1 - random.NextUniform());

    private int[] Neighbours(int level) =>
    [
        .. Enumerable.Range(0, alphabet.Size).Where(other => other != level).OrderBy(other => Distance(level, other))
            .Take(NearPoints).Where(other => !alphabet.IsGrid || Math.Abs(other - level) == 1),
    ];

    private double Distance(int level, int other) => Math.Sqrt(Enumerable.Range(0, alphabet.Dimensions)
        .Sum(part => Math.Pow(alphabet.Coordinates(part)[level] - alphabet.Coordinates(part)[other], 2)));
}
