using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Floor;

/// <summary>The exact posterior on a shortlist: every candidate is scored on every row, in double precision.</summary>
internal sealed class ListPosterior
{
    // An LLR this small is a tie, whose rounding must not decide.
    private const double Tie = 1e-7;

    // So many samples stay in the fastest cache.
    private const int RowsAtOnce = 1024;

    private readonly DetectionProblem problem;
    private readonly Alphabet alphabet;
    private readonly double[] scales, offsets, depths;

    // Empty if every bin is a half-line.
    private readonly double[] widths;
    private readonly double[] run = new double[RowsAtOnce];

    // The hidden columns of H, in units of s. Their memory serves one list after another.
    private readonly Dictionary<int, double[]> columns = [];
    private readonly Stack<double[]> spareColumns = [];

    [MethodImpl(Compile.Hot)]
    public ListPosterior(DetectionProblem problem)
    {
        this.problem = problem;
        alphabet = problem.Alphabet;
        Observation seen = problem.Observation;
        scales = GC.AllocateUninitializedArray<double>(seen.Count);
        offsets = GC.AllocateUninitializedArray<double>(seen.Count);
        depths = GC.AllocateUninitializedArray<double>(seen.Count);
        widths = new double[seen.HasOnlyHalfLines ? 0 : seen.Count];
        for (int i = 0; i < seen.Count; i++)
        {
            Row row = seen[i];
            scales[i] = row.Orientation / row.Sigma;
            offsets[i] = -row.Edge;
            if (widths.Length > 0)
                widths[i] = row.Width;
        }
    }

    /// <summary>ln P(0)/P(1) of each hidden bit, given the other symbols and that the list holds what was sent.</summary>
    /// <param name="list">The candidates.</param>
    /// <param name="told">What <see cref="Shortlist.Reveal"/> gave.</param>
    public double[] Llr(Shortlist list, int[] told)
    {
        Load(list, told);
        LogSum[] sides = [.. Enumerable.Repeat(new LogSum(), 2 * list.Hidden.Length * alphabet.Bits)];
        int[] x = [.. told];
        foreach (Change? candidate in list.Candidates)
        {
            for (Change? change = candidate; change is not null; change = change.Before)
                x[change.Entry] = change.Symbol;
            AddToSides(sides, list.Hidden, x, -Cost(candidate, told));
            for (Change? change = candidate; change is not null; change = change.Before)
                x[change.Entry] = told[change.Entry];
        }
        return [.. sides.Chunk(2).Select(pair => pair[0].Value - pair[1].Value).Select(llr => Math.Abs(llr) < Tie ? 0 : llr)];
    }

    [MethodImpl(Compile.Hot)]
    private void Load(Shortlist list, int[] told)
    {
        var point = new double[problem.Operator.Columns];
        alphabet.Place(told, point);
        offsets.CopyTo(depths, 0);
        problem.Operator.Apply(point, depths);
        DoubleKernels.Multiply(depths, scales);

        foreach (double[] column in columns.Values)
            spareColumns.Push(column);
        columns.Clear();
        foreach (int j in list.Hidden)
        {
            for (int k = j; k < point.Length; k += told.Length)
            {
                double[] column = columns[k] = spareColumns.TryPop(out double[]? spare) ? spare : new double[depths.Length];
                problem.Operator.CopyColumn(k, column);
                DoubleKernels.Multiply(column, scales);
            }
        }
    }

    // f of a candidate, less the priors' cost of what was told.
    [MethodImpl(Compile.Hot)]
    private double Cost(Change? candidate, int[] told)
    {
        double total = 0;
        List<(double[] Column, double Step)> moves = [];
        for (Change? change = candidate; change is not null; change = change.Before)
        {
            (int j, int symbol) = (change.Entry, change.Symbol);
            total += problem.PriorCosts[j, symbol] - problem.PriorCosts[j, told[j]];
            for (int part = 0; part < alphabet.Dimensions; part++)
            {
                ReadOnlySpan<double> places = alphabet.Coordinates(part);
                moves.Add((columns[j + part * told.Length], places[alphabet.Level(symbol)] - places[alphabet.Level(told[j])]));
            }
        }
        for (int first = 0; first < depths.Length; first += run.Length)
        {
            int count = Math.Min(run.Length, depths.Length - first);
            depths.AsSpan(first, count).CopyTo(run);
            foreach ((double[] column, double step) in moves)
                DoubleKernels.AddScaled(run.AsSpan(0, count), step, column.AsSpan(first));
            total += BinCostSum.Of(run.AsSpan(0, count), widths.Length == 0 ? [] : widths.AsSpan(first));
        }
        return total;
    }

    [MethodImpl(Compile.Hot)]
    private void AddToSides(LogSum[] sides, int[] hidden, int[] x, double logMass)
    {
        int bit = 0;
        foreach (int j in hidden)
        {
            for (int position = 0; position < alphabet.Bits; position++, bit++)
                sides[2 * bit + alphabet.Bit(x[j], position)].Add(logMass);
        }
    }
}
