using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The mass found and the mass left in doubt by one search of a part, for each amplitude of each symbol. Its unit is
/// e^−cutoff. Tables have a cell for each amplitude: the levels of the first symbol, then those of the next.
/// </summary>
/// <remarks>
/// A search calls <see cref="Open"/>, then <see cref="AddDoubt"/> and <see cref="AddPoints"/> for each batch of nodes, then
/// <see cref="Close"/>. Masses gather in single precision, a vector for each cell, and are carried over to doubles now and then.
/// Off the grid, a point is given as the amplitude that would have its level: 2 · index + 1 − levels.
/// </remarks>
internal sealed unsafe class Ledger<T>
    where T : struct, ILanes<T>
{
    public const float UnitRoundoff = 1f / (1 << 24);

    /// <summary>Masses and shares are at least e to the minus this, so that no product of two is subnormal.</summary>
    public const float Rarest = 40;

    // Entries are added in single precision, and carried over soon enough for the margins to cover that and the exponentials.
    private const uint EntriesPerCarry = 128;
    private const float Margin = 5e-5f;
    private const double DoubtMargin = 1.001;

    // The logarithms of masses that surely need double precision, and that a double cannot add up.
    private const float Heavy = 20, Heaviest = 600;

    private readonly AlignedBlock memory;
    private readonly int columns, symbols, levels, cells;
    private readonly float* found;
    private readonly double[] foundSums, doubtSums;
    private readonly int[] x;
    private DetectionProblem problem = null!;
    private double cutoff;
    private uint entries;

    // For each cell, the masses beyond the heaviest, as plain logarithms. Null until there is one.
    private LogSum[]? heaviestSums;

    public Ledger(int columns, int symbols, int levels)
    {
        Debug.Assert(levels % 2 == 0, "Cells are carried over in pairs.");
        this.columns = columns;
        this.symbols = symbols;
        this.levels = levels;
        cells = levels * symbols;
        Prior = new(symbols, levels);
        memory = new AlignedBlock(2 * Lanes.Pad(cells * T.Count));
        found = memory.Take(cells * T.Count);
        Doubt = memory.Take(cells * T.Count);
        foundSums = new double[cells];
        doubtSums = new double[cells];
        x = new int[symbols];
    }

    /// <summary>The part's, rounded up by enough for one subtraction.</summary>
    public float Cutoff { get; private set; }

    /// <summary>A vector for each amplitude, to add doubt to once before each <see cref="AddPoints"/>.</summary>
    public float* Doubt { get; }

    public LanePrior<T> Prior { get; }

    /// <summary>Takes on a problem, or with null lets go of the last one.</summary>
    [MethodImpl(Compile.Hot)]
    public void Load(DetectionProblem? loaded)
    {
        problem = loaded!;
        if (loaded is not null)
            Prior.Load(loaded);
    }

    /// <summary>Starts empty, in the unit of a part's cutoff.</summary>
    [MethodImpl(Compile.Hot)]
    public void Open(Part part)
    {
        cutoff = part.Cutoff;
        Cutoff = (float)(cutoff + 4 * UnitRoundoff * Math.Abs(cutoff));
        entries = 0;
        heaviestSums = null;
        Wipe();
        Array.Clear(foundSums);
        Array.Clear(doubtSums);
    }

    /// <summary>Adds doubt to a symbol's amplitude in each lane.</summary>
    [MethodImpl(Compile.Inline)]
    public void AddDoubt(nint symbol, T amplitude, T mass)
    {
        float* cell = Doubt + symbol * levels * T.Count;
        T distance = amplitude + (levels - 1);
        for (nint level = 0; level < levels; level++, distance -= 2f, cell += T.Count)
            T.Store(cell, T.Load(cell) + T.IfLess(T.Abs(distance), 1f, mass, 0f));
    }

    /// <summary>Adds doubt to one level of a symbol.</summary>
    [MethodImpl(Compile.Inline)]
    public void AddDoubtAt(int symbol, int level, double mass) => doubtSums[symbol * levels + level] += mass;

    /// <summary>Enters vectors: in single precision if that leaves under a unit in doubt, or else exactly.</summary>
    /// <param name="points">Their amplitudes, a vector for each symbol.</param>
    /// <param name="terms">Last evaluated at those points.</param>
    /// <param name="isPoint">1 in the lanes to enter, and 0 in the others.</param>
    [MethodImpl(Compile.Hot)]
    public void AddPoints(float* points, LaneTerms<T> terms, T isPoint)
    {
        if (++entries % EntriesPerCarry == 0)
            Carry();
        if (T.LessMask(0f, isPoint) == 0)
            return;
        (T most, T unsure) = Weigh(points, terms, isPoint);
        for (uint lanes = T.LessMask(1f, unsure); lanes != 0; lanes &= lanes - 1)
            AddExactly(points + BitOperations.TrailingZeroCount(lanes));
        AddRounded(points, T.IfLess(1f, unsure, 0f, most - unsure), T.IfLess(1f, unsure, 0f, unsure));
    }

    /// <summary>Writes the masses into the part, for each side of each bit.</summary>
    [MethodImpl(Compile.Hot)]
    public void Close(Part part)
    {
        Carry();
        int sidesPerSymbol = 2 * problem.Alphabet.Bits;
        Debug.Assert(part.Found.Length == sidesPerSymbol * symbols, "The part belongs to the loaded problem.");
        for (int j = 0, at = 0; j < symbols; j++)
        {
            for (int side = 0; side < sidesPerSymbol; side++, at++)
                (part.Found[at], part.Doubt[at]) = LogMassOf(j, part.Levels[j], side);
        }
    }

    // The most that each point can weigh, and how much of that may be rounding error.
    [MethodImpl(Compile.Inline)]
    private (T Most, T Unsure) Weigh(float* points, LaneTerms<T> terms, T isPoint)
    {
        T priorCost = Prior.OfPoints(points), value = terms.Value;
        T allowance = terms.Sensitivity * ((columns + 8) * UnitRoundoff) + Margin
            + value * ((terms.Roundings + 8) * UnitRoundoff) + terms.KernelError;
        T spread = allowance * 2f + terms.Shortfall + priorCost * (3 * Prior.RelativeError) + 8 * UnitRoundoff * Math.Abs(Cutoff);
        T logMost = Cutoff - (value + priorCost - allowance);
        T most = VectorMath<T>.ExpOfMinus(Heavy - T.Min(T.Max(logMost, -Rarest), Heavy)) * MathF.Exp(Heavy) * isPoint;
        return (most, T.IfLess(-Rarest, logMost, most * T.Min(spread, 1f), most));
    }

    // Adds each lane's masses to the cells of its point's amplitudes.
    [MethodImpl(Compile.Inline)]
    private void AddRounded(float* points, T sure, T unsure)
    {
        float* foundCell = found, doubtCell = Doubt;
        for (nint j = 0, count = symbols; j < count; j++)
        {
            T distance = T.Load(points + j * T.Count) + (levels - 1);
            for (nint level = levels; level > 0; level--, distance -= 2f, foundCell += T.Count, doubtCell += T.Count)
            {
                T isHere = T.IfLess(T.Abs(distance), 1f, 1f, 0f);
                T.Store(foundCell, T.MultiplyAdd(isHere, sure, T.Load(foundCell)));
                T.Store(doubtCell, T.MultiplyAdd(isHere, unsure, T.Load(doubtCell)));
            }
        }
    }

    // The total over those of a symbol's levels that lie on one side of one of its bits.
    [MethodImpl(Compile.Inline)]
    private (double Found, double Doubt) LogMassOf(int symbol, int[] partLevels, int side)
    {
        double sure = 0, doubt = 0;
        LogSum withHeaviest = new();
        foreach (int level in partLevels)
        {
            if (problem.Alphabet.Bit(problem.Alphabet.Symbol(level), side / 2) != side % 2)
                continue;
            int k = symbol * levels + level;
            sure += foundSums[k];
            doubt += doubtSums[k];
            withHeaviest.Add(heaviestSums?[k].Value ?? double.NegativeInfinity);
        }
        withHeaviest.Add(LogMass(sure));
        return (heaviestSums is null ? LogMass(sure) : withHeaviest.Value, LogMass(doubt * DoubtMargin));
    }

    private double LogMass(double units) => units > 0 ? Math.Log(units) - cutoff : double.NegativeInfinity;

    // Scores one lane's point in double precision.
    [MethodImpl(Compile.Hot)]
    private void AddExactly(float* point)
    {
        for (int j = 0; j < x.Length; j++)
            x[j] = problem.Alphabet.Symbol(((int)point[j * T.Count] + levels - 1) / 2);
        double value = ExactObjective.Of(problem, x), logMass = cutoff - value, mass = Math.Exp(Math.Max(logMass, -Rarest));
        double[] sums = logMass > -Rarest ? foundSums : doubtSums;
        for (int j = 0; j < x.Length; j++)
        {
            int k = j * levels + problem.Alphabet.Level(x[j]);
            if (logMass < Heaviest)
                sums[k] += mass;
            else
                (heaviestSums ??= [.. Enumerable.Repeat(new LogSum(), cells)])[k].Add(-value);
        }
    }

    // Moves the masses from the vectors to the doubles.
    [MethodImpl(Compile.Hot)]
    private void Carry()
    {
        for (int k = 0; k < cells; k += 2)
        {
            float* sure = found + k * T.Count, doubt = Doubt + k * T.Count;
            var sums = T.Sums(T.Load(sure), T.Load(sure + T.Count), T.Load(doubt), T.Load(doubt + T.Count));
            foundSums[k] += sums[0];
            foundSums[k + 1] += sums[1];
            doubtSums[k] += sums[2];
            doubtSums[k + 1] += sums[3];
        }
        Wipe();
    }

    private void Wipe()
    {
        new Span<float>(found, cells * T.Count).Clear();
        new Span<float>(Doubt, cells * T.Count).Clear();
    }
}
