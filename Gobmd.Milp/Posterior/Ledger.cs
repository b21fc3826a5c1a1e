using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The mass found and the mass left in doubt by one search of a part, for each amplitude of each symbol. Its unit is
/// e^−cutoff. Tables hold a padded row of symbols for each level.
/// </summary>
internal sealed unsafe class Ledger<T>
    where T : struct, ILanes<T>
{
    private const float UnitRoundoff = 1f / (1 << 24);

    // Entries are added in single precision, and carried over after so many that their error stays under the margin.
    private const int EntriesPerCarry = 64;
    private const double Margin = 1e-5, DoubtMargin = 1.001;

    // How far the kernels' terms can lie under the true ones, with and without narrow bins. The tests measure it.
    private const double Shortfall = 1.01e-4, NarrowShortfall = 0.0102;

    private const double Lightest = -40, Heaviest = 600;

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly int levels, stride;
    private readonly float* found, priors;
    private readonly double[] foundSums, doubtSums;
    private readonly LogSum[] heavySums;
    private readonly int[] x;
    private DetectionProblem problem = null!;
    private double shortfall, drift, priorError;
    private int entries;

    public Ledger(ScaledProblem scaled, int levels)
    {
        (this.scaled, this.levels, stride) = (scaled, levels, Lanes.Pad(scaled.Columns));
        memory = new AlignedBlock(3 * levels * stride);
        found = memory.Take(levels * stride);
        Doubt = memory.Take(levels * stride);
        priors = memory.Take(levels * stride);
        (foundSums, doubtSums) = (new double[levels * stride], new double[levels * stride]);
        (heavySums, x) = (new LogSum[levels * stride], new int[scaled.Columns]);
    }

    public double Cutoff { get; private set; }

    /// <summary>The table to add doubt to. Call <see cref="Entered"/> after each addition.</summary>
    public float* Doubt { get; }

    public void Load(DetectionProblem? loaded)
    {
        problem = loaded!;
        if (loaded is null)
            return;
        (shortfall, drift) = (Shortfall, 0);
        for (int i = 0; i < scaled.Rows; i++)
        {
            // No term has a curvature above 1, which bounds what an error in its sample adds beyond the tangent.
            double error = (scaled.Columns + 8) * UnitRoundoff * scaled.Reach[i];
            drift += error * error;
            shortfall = scaled.Width[i] < ScaledProblem.NarrowBin ? NarrowShortfall : shortfall;
        }
        // Lowered by all the rounding that a sum of them can meet.
        priorError = (scaled.Columns + 16) * UnitRoundoff;
        for (int level = 0; level < levels; level++)
        {
            for (int j = 0; j < scaled.Columns; j++)
                priors[level * stride + j] = (float)(problem.PriorCost(j, 2 * level + 1 - levels) * (1 - priorError));
        }
    }

    /// <summary>Starts on a part, and writes the prior's cost of each amplitude: infinite for those that the part lacks.</summary>
    public void Open(Part part, float* costs)
    {
        (Cutoff, entries) = (part.Cutoff, 0);
        for (int level = 0; level < levels; level++)
        {
            for (int j = 0, k = level * stride; j < stride; j++, k++)
            {
                int allowed = j < scaled.Columns ? part.Levels[j] : 1;
                costs[k] = (allowed >> level & 1) == 1 ? priors[k] : float.PositiveInfinity;
                (found[k], Doubt[k], foundSums[k], doubtSums[k], heavySums[k]) = (0, 0, 0, 0, new());
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    public void Entered()
    {
        if (++entries == EntriesPerCarry)
            Carry();
    }

    /// <summary>Enters one vector: by its value in single precision if that leaves less than a unit in doubt, or else exactly.</summary>
    /// <param name="point">Its amplitudes.</param>
    /// <param name="sum">The terms there.</param>
    /// <param name="prior">The sum of its costs.</param>
    [MethodImpl(Compile.Hot)]
    public void AddPoint(float* point, TangentSum sum, float prior)
    {
        double allowance = ObjectiveKernels<T>.Allowance(scaled, sum) + Margin;
        double logMost = Cutoff - ((double)sum.Value + prior - allowance);
        double spread = 2 * allowance + shortfall * sum.Value + drift + 3 * priorError * prior;
        float most = MathF.Exp((float)Math.Max(logMost, Lightest)), unsure = most * (float)Math.Min(spread, 1);
        if (!(unsure <= 1))
        {
            AddExactly(point);
            return;
        }
        unsure = logMost > Lightest ? unsure : most;
        for (int level = 0; level < levels; level++)
        {
            T amplitude = 2 * level + 1 - levels;
            for (int j = 0, k = level * stride; j < stride; j += T.Count, k += T.Count)
            {
                T isHere = T.IfLess(T.Abs(T.Load(point + j) - amplitude), 1f, 1f, 0f);
                T.Store(found + k, T.MultiplyAdd(isHere, most - unsure, T.Load(found + k)));
                T.Store(Doubt + k, T.MultiplyAdd(isHere, unsure, T.Load(Doubt + k)));
            }
        }
        Entered();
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
                double light = 0, doubt = 0;
                LogSum total = new();
                for (int level = 0, k = j; level < levels; level++, k += stride)
                {
                    if (((mask & part.Levels[j]) >> level & 1) == 0)
                        continue;
                    (light, doubt) = (light + foundSums[k], doubt + doubtSums[k]);
                    total.Add(heavySums[k].Value);
                }
                total.Add(Math.Log(light) - Cutoff);
                part.Found[2 * width * j + kind] = total.Value;
                part.Doubt[2 * width * j + kind] = Math.Log(doubt * DoubtMargin) - Cutoff;
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void AddExactly(float* point)
    {
        for (int j = 0; j < x.Length; j++)
            x[j] = (int)point[j];
        double value = ExactObjective.Of(problem, x), logMass = Cutoff - value, mass = Math.Exp(Math.Max(logMass, Lightest));
        double[] sums = logMass > Lightest ? foundSums : doubtSums;
        for (int j = 0; j < x.Length; j++)
        {
            int k = (x[j] + levels - 1) / 2 * stride + j;
            if (logMass < Heaviest)
                sums[k] += mass;
            else
                heavySums[k].Add(-value);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Carry()
    {
        for (int k = 0; k < foundSums.Length; k++)
        {
            foundSums[k] += found[k];
            doubtSums[k] += Doubt[k];
            found[k] = Doubt[k] = 0;
        }
        entries = 0;
    }
}
