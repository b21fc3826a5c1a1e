using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The mass found and the mass left in doubt by one search of a part, for each amplitude of each symbol. Its unit is
/// e^−cutoff. Tables list the levels of the first symbol, then those of the next.
/// </summary>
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

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly int levels, cells;
    private readonly float* found;
    private readonly double[] foundSums, doubtSums;
    private readonly int[] x;
    private DetectionProblem problem = null!;
    private LogSum[]? heaviestSums;
    private double cutoff;
    private float priorError;
    private uint entries;

    public Ledger(ScaledProblem scaled, int levels)
    {
        (this.scaled, this.levels, cells) = (scaled, levels, levels * scaled.Columns);
        memory = new AlignedBlock(2 * Lanes.Pad(cells * T.Count) + Lanes.Pad(cells));
        found = memory.Take(cells * T.Count);
        Doubt = memory.Take(cells * T.Count);
        Priors = memory.Take(cells);
        (foundSums, doubtSums, x) = (new double[cells], new double[cells], new int[scaled.Columns]);
    }

    /// <summary>The part's, rounded up by enough for one subtraction.</summary>
    public float Cutoff { get; private set; }

    /// <summary>A vector for each amplitude, to add doubt to once before each <see cref="AddPoints"/>.</summary>
    public float* Doubt { get; }

    /// <summary>The prior's cost of each amplitude, lowered by all the rounding that a sum of them can meet.</summary>
    public float* Priors { get; }

    public bool HasPrior { get; private set; }

    [MethodImpl(Compile.Hot)]
    public void Load(DetectionProblem? loaded)
    {
        problem = loaded!;
        if (loaded is null)
            return;
        priorError = (2 * scaled.Columns + 16) * UnitRoundoff;
        HasPrior = !problem.Prior.IsEmpty;
        for (int k = 0; k < cells; k++)
            Priors[k] = HasPrior ? (float)(problem.PriorCost(k / levels, 2 * (k % levels) + 1 - levels) * (1 - priorError)) : 0;
    }

    [MethodImpl(Compile.Hot)]
    public void Open(Part part)
    {
        (cutoff, Cutoff, heaviestSums) = (part.Cutoff, (float)(part.Cutoff + 4 * UnitRoundoff * Math.Abs(part.Cutoff)), null);
        entries = 0;
        Wipe();
        Array.Clear(foundSums);
        Array.Clear(doubtSums);
    }

    /// <summary>The cost of a symbol's amplitude in each lane.</summary>
    [MethodImpl(Compile.Inline)]
    public T PriorOf(nint symbol, T amplitude)
    {
        T cost = Priors[symbol * levels], edge = 2 - levels;
        for (nint level = 1; level < levels; level++, edge += 2f)
            cost = T.IfLess(edge, amplitude, Priors[symbol * levels + level], cost);
        return cost;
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
        T prior = 0f, value = terms.Value;
        for (nint j = 0; HasPrior && j < scaled.Columns; j++)
            prior += PriorOf(j, T.Load(points + j * T.Count));
        T allowance = terms.Sensitivity * ((scaled.Columns + 8) * UnitRoundoff) + Margin
            + value * ((terms.Roundings + 8) * UnitRoundoff) + terms.KernelError;
        T spread = allowance * 2f + terms.Shortfall + prior * (3 * priorError) + 8 * UnitRoundoff * Math.Abs(Cutoff);
        T logMost = Cutoff - (value + prior - allowance);
        T most = VectorMath<T>.ExpOfMinus(Heavy - T.Min(T.Max(logMost, -Rarest), Heavy)) * MathF.Exp(Heavy) * isPoint;
        T unsure = T.IfLess(-Rarest, logMost, most * T.Min(spread, 1f), most);
        for (uint lanes = T.LessMask(1f, unsure); lanes != 0; lanes &= lanes - 1)
            AddExactly(points + BitOperations.TrailingZeroCount(lanes));
        T sure = T.IfLess(1f, unsure, 0f, most - unsure);
        unsure = T.IfLess(1f, unsure, 0f, unsure);

        float* foundCell = found, doubtCell = Doubt;
        for (nint j = 0, count = scaled.Columns; j < count; j++)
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

    /// <summary>Writes the masses into the part.</summary>
    [MethodImpl(Compile.Hot)]
    public void Close(Part part)
    {
        Carry();
        int width = problem.Modulation.BitsPerDimension;
        for (int kind = 0; kind < 2 * width; kind++)
        {
            int mask = BitLevels.With(problem.Modulation, kind / 2, kind % 2);
            for (int j = 0; j < scaled.Columns; j++)
            {
                double sure = 0, doubt = 0;
                LogSum total = new();
                for (int left = mask & part.Levels[j]; left != 0; left &= left - 1)
                {
                    int k = j * levels + BitOperations.TrailingZeroCount(left);
                    (sure, doubt) = (sure + foundSums[k], doubt + doubtSums[k]);
                    total.Add(heaviestSums?[k].Value ?? double.NegativeInfinity);
                }
                total.Add(LogMass(sure));
                part.Found[2 * width * j + kind] = heaviestSums is null ? LogMass(sure) : total.Value;
                part.Doubt[2 * width * j + kind] = LogMass(doubt * DoubtMargin);
            }
        }
    }

    private double LogMass(double units) => units > 0 ? Math.Log(units) - cutoff : double.NegativeInfinity;

    [MethodImpl(Compile.Hot)]
    private void AddExactly(float* point)
    {
        for (int j = 0; j < x.Length; j++)
            x[j] = (int)point[j * T.Count];
        double value = ExactObjective.Of(problem, x), logMass = cutoff - value, mass = Math.Exp(Math.Max(logMass, -Rarest));
        double[] sums = logMass > -Rarest ? foundSums : doubtSums;
        for (int j = 0; j < x.Length; j++)
        {
            int k = j * levels + (x[j] + levels - 1) / 2;
            if (logMass < Heaviest)
                sums[k] += mass;
            else
                (heaviestSums ??= [.. Enumerable.Repeat(new LogSum(), cells)])[k].Add(-value);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Carry()
    {
        for (int k = 0; k < cells; k += 2)
        {
            float* sure = found + k * T.Count, doubt = Doubt + k * T.Count;
            var sums = T.Sums(T.Load(sure), T.Load(sure + T.Count), T.Load(doubt), T.Load(doubt + T.Count));
            (foundSums[k], foundSums[k + 1]) = (foundSums[k] + sums[0], foundSums[k + 1] + sums[1]);
            (doubtSums[k], doubtSums[k + 1]) = (doubtSums[k] + sums[2], doubtSums[k + 1] + sums[3]);
        }
        Wipe();
    }

    private void Wipe()
    {
        new Span<float>(found, cells * T.Count).Clear();
        new Span<float>(Doubt, cells * T.Count).Clear();
    }
}
