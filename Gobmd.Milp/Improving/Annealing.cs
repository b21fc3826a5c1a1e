using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Improving;

/// <summary>Finds the annealing for this processor's vectors.</summary>
internal static class Annealing
{
    /// <summary>Offers the points of so many sweeps over the symbols. Its random numbers are the same each time.</summary>
    public static void Run(DetectionProblem problem, Incumbent best, int sweeps, Func<bool> isOver)
    {
        if (sweeps == 0)
            return;
        if (Lanes.Widest == 16)
            new Annealing<Lanes512>(problem, best).Run(sweeps, isOver);
        else if (Lanes.Widest == 8)
            new Annealing<Lanes256>(problem, best).Run(sweeps, isOver);
        else
            new Annealing<Lanes128>(problem, best).Run(sweeps, isOver);
    }
}

/// <summary>
/// Simulated annealing by moves of single symbols, in short cycles that each start from the best point. At high SNR every such
/// move meets a wall, so a cycle assumes noise of about the size of a move.
/// </summary>
internal sealed unsafe class Annealing<T>
    where T : struct, ILanes<T>
{
    // A cycle cools from the hottest to the coldest, and then goes only downhill.
    private const int CoolingSweeps = 36, FrozenSweeps = 4;
    private const double Hottest = 1.5, Coldest = 0.6;

    // Off the grid, a symbol moves to one of so many nearest points.
    private const int NearPoints = 4;

    private readonly DetectionProblem problem;
    private readonly Incumbent best;
    private readonly Alphabet alphabet;
    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* samples, direction, zeros;
    private readonly TrialRandom random = new(0, 0, 0);
    private readonly int[][] neighbours;
    private readonly int[] x;
    private float value;

    public Annealing(DetectionProblem problem, Incumbent best)
    {
        this.problem = problem;
        this.best = best;
        alphabet = problem.Alphabet;
        scaled = new ScaledProblem(problem.Channel.Rows, problem.Channel.Columns);
        memory = new AlignedBlock(3 * scaled.PaddedRows);
        samples = memory.Take(scaled.Rows);
        direction = memory.Take(scaled.Rows);
        zeros = memory.Take(scaled.Rows);
        neighbours = [.. Enumerable.Range(0, alphabet.Size).Select(Neighbours)];
        x = new int[problem.SymbolCount];
    }

    // The noise that the cycles assume in turn, in units of what a move does to a sample.
    private static ReadOnlySpan<double> Blurs => [1, 0.7, 1.4, 0.3];

    public void Run(int sweeps, Func<bool> isOver)
    {
        double step = Enumerable.Range(0, alphabet.Size).Average(level => Distance(level, neighbours[level][0]));
        double move = step * Iterating.SignalSize(problem.Channel) / Math.Sqrt(scaled.Columns);
        for (int cycle = 0; sweeps > 0 && !isOver(); cycle++)
        {
            Restart(Math.Max(problem.Noise.Sigma, move * Blurs[cycle % Blurs.Length]));
            int length = Math.Min(sweeps, CoolingSweeps + FrozenSweeps), cooling = length - FrozenSweeps;
            for (int sweep = 0; sweep < length && !isOver(); sweep++, sweeps--)
            {
                if (Sweep(sweep < cooling ? Hottest + (Coldest - Hottest) * sweep / cooling : 0))
                    best.Offer(x);
            }
        }
        GC.KeepAlive(this);
    }

    private void Restart(double sigma)
    {
        scaled.Load(problem.Rescaled(sigma));
        best.Symbols.CopyTo(x, 0);
        var point = new double[scaled.Columns];
        alphabet.Place(x, point);
        new Span<float>(scaled.Offset, scaled.PaddedRows).CopyTo(new Span<float>(samples, scaled.PaddedRows));
        for (int k = 0; k < point.Length; k++)
            MatrixKernels<T>.AddScaled(samples, samples, (float)point[k], scaled.Column(k), scaled.PaddedRows);
        value = ObjectiveKernels<T>.ValueAlong(scaled, samples, zeros, 0);
    }

    // Proposes a move for each symbol, and takes it by Metropolis's rule. Returns whether x has changed.
    [MethodImpl(Compile.Hot)]
    private bool Sweep(double temperature)
    {
        bool hasMoved = false;
        for (int j = 0; j < x.Length; j++)
        {
            if (problem.IsFixed(j))
                continue;
            int from = alphabet.Level(x[j]), to = neighbours[from][random.NextIndex(neighbours[from].Length)];
            for (int part = 0; part < alphabet.Dimensions; part++)
            {
                float change = (float)(alphabet.Coordinates(part)[to] - alphabet.Coordinates(part)[from]);
                float* column = scaled.Column(j + part * x.Length);
                MatrixKernels<T>.AddScaled(direction, part == 0 ? zeros : direction, change, column, scaled.PaddedRows);
            }
            float moved = ObjectiveKernels<T>.ValueAlong(scaled, samples, direction, 1);
            double rise = moved - value + (problem.PriorCosts[j, alphabet.Symbol(to)] - problem.PriorCosts[j, x[j]]);
            if (rise < -temperature * Math.Log(1 - random.NextUniform()))
            {
                MatrixKernels<T>.AddScaled(samples, samples, 1, direction, scaled.PaddedRows);
                x[j] = alphabet.Symbol(to);
                value = moved;
                hasMoved = true;
            }
        }
        return hasMoved;
    }

    // The levels that one can move to, nearest first.
    private int[] Neighbours(int level) =>
    [
        .. Enumerable.Range(0, alphabet.Size).Where(other => other != level).OrderBy(other => Distance(level, other))
            .Take(NearPoints).Where(other => !alphabet.IsGrid || Math.Abs(other - level) == 1),
    ];

    private double Distance(int level, int other) => Math.Sqrt(Enumerable.Range(0, alphabet.Dimensions)
        .Sum(part => Math.Pow(alphabet.Coordinates(part)[level] - alphabet.Coordinates(part)[other], 2)));
}
