using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Improving;

/// <summary>Annealing on this processor's vectors.</summary>
internal abstract class Annealing
{
    /// <summary>Offers the points of so many sweeps over the symbols. Its random numbers are the same each time.</summary>
    public static void Run(DetectionProblem problem, Incumbent best, int sweeps, Func<bool> isOver)
    {
        if (sweeps == 0)
            return;
        var shape = Shape.Of(problem);
        Annealing annealing = Spare<Annealing>.Take(shape) ?? Lanes.Widest switch
        {
            16 => new Annealing<Lanes512>(shape),
            8 => new Annealing<Lanes256>(shape),
            _ => new Annealing<Lanes128>(shape),
        };
        annealing.Anneal(problem, best, sweeps, isOver);
        Spare<Annealing>.Keep(annealing, shape);
    }

    protected abstract void Anneal(DetectionProblem problem, Incumbent best, int sweeps, Func<bool> isOver);
}

/// <summary>
/// Simulated annealing by moves of single symbols, in short cycles that each start from the best point. At high SNR every such
/// move meets a wall, so a cycle assumes noise of about the size of a move.
/// </summary>
internal sealed unsafe class Annealing<T> : Annealing
    where T : struct, ILanes<T>
{
    // A cycle cools from the hottest to the coldest, and then goes only downhill.
    private const int CoolingSweeps = 36, FrozenSweeps = 4;
    private const double Hottest = 1.5, Coldest = 0.6;

    // The noise that the cycles assume in turn, in units of what a move does to a sample.
    private static readonly double[] Blurs = [1, 0.7, 1.4, 0.3];

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* samples, direction, zeros;
    private readonly double[] point;
    private float value;

    public Annealing(Shape shape)
    {
        scaled = new ScaledProblem(shape.Rows, shape.Columns);
        memory = new AlignedBlock(3 * scaled.PaddedRows);
        samples = memory.Take(shape.Rows);
        direction = memory.Take(shape.Rows);
        zeros = memory.Take(shape.Rows);
        point = new double[shape.Columns];
    }

    protected override void Anneal(DetectionProblem problem, Incumbent best, int sweeps, Func<bool> isOver)
    {
        var moves = new Moves(problem.Alphabet);
        var x = new int[problem.SymbolCount];
        double move = moves.MeanLength * Iterating.SignalSize(problem.Channel) / Math.Sqrt(scaled.Columns);
        DetectionProblem[] blurred =
            Array.ConvertAll(Blurs, blur => problem.Rescaled(Math.Max(problem.LeastSigma, move * blur)));
        for (int cycle = 0; sweeps > 0 && !isOver(); cycle++)
        {
            best.Symbols.CopyTo(x, 0);
            Restart(blurred[cycle % blurred.Length], x);
            int length = Math.Min(sweeps, CoolingSweeps + FrozenSweeps), cooling = length - FrozenSweeps;
            for (int sweep = 0; sweep < length && !isOver(); sweep++, sweeps--)
            {
                if (Sweep(problem, moves, x, sweep < cooling ? Hottest + (Coldest - Hottest) * sweep / cooling : 0))
                    best.Offer(x);
            }
        }
    }

    private void Restart(DetectionProblem problem, int[] x)
    {
        scaled.Load(problem);
        problem.Alphabet.Place(x, point);
        new Span<float>(scaled.Offset, scaled.PaddedRows).CopyTo(new Span<float>(samples, scaled.PaddedRows));
        for (int k = 0; k < point.Length; k++)
            MatrixKernels<T>.AddScaled(samples, samples, (float)point[k], scaled.Column(k), scaled.PaddedRows);
        value = ObjectiveKernels<T>.ValueAlong(scaled, samples, zeros, 0);
    }

    // Proposes a move for each symbol, and takes or leaves it. Returns whether x has changed.
    [MethodImpl(Compile.Hot)]
    private bool Sweep(DetectionProblem problem, Moves moves, int[] x, double temperature)
    {
        Alphabet alphabet = problem.Alphabet;
        bool hasMoved = false;
        for (int j = 0; j < x.Length; j++)
        {
            if (problem.IsFixed(j))
                continue;
            int from = alphabet.Level(x[j]), to = moves.Propose(from);
            for (int part = 0; part < alphabet.Dimensions; part++)
            {
                float change = (float)(alphabet.Coordinates(part)[to] - alphabet.Coordinates(part)[from]);
                float* column = scaled.Column(j + part * x.Length);
                MatrixKernels<T>.AddScaled(direction, part == 0 ? zeros : direction, change, column, scaled.PaddedRows);
            }
            float moved = ObjectiveKernels<T>.ValueAlong(scaled, samples, direction, 1);
            double rise = moved - value + (problem.PriorCosts[j, alphabet.Symbol(to)] - problem.PriorCosts[j, x[j]]);
            if (moves.Accepts(rise, temperature))
            {
                MatrixKernels<T>.AddScaled(samples, samples, 1, direction, scaled.PaddedRows);
                x[j] = alphabet.Symbol(to);
                value = moved;
                hasMoved = true;
            }
        }
        return hasMoved;
    }
}
