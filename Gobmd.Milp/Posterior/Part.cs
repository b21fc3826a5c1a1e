namespace Gobmd.Milp.Posterior;

/// <summary>
/// A set of symbol vectors that is summed on one scale, and what its last complete search found. A mass is a sum of e^−f, and
/// is kept as its logarithm. Side 2b + v stands for the vectors whose bit b is v.
/// </summary>
internal sealed class Part
{
    // A search is repeated from scratch, so each should cost a few times as much as the one before.
    private const double LogGrowth = 1.6, LeastStep = 0.8;

    private double searchedCutoff = double.NaN, lastStep, logTotalDoubt;

    // How fast the logarithms of the doubt and of the node count follow the cutoff.
    private double fallRate = 0.8, growthRate = 0.45;

    /// <param name="levels">For each entry of x, the levels that it may take, in rising order.</param>
    /// <param name="cutoff">That of the first search.</param>
    /// <param name="bits">The number of bits in x.</param>
    public Part(int[][] levels, double cutoff, int bits)
    {
        (Levels, Cutoff) = (levels, cutoff);
        (Found, Doubt) = (new double[2 * bits], new double[2 * bits]);
        Array.Fill(Found, double.NegativeInfinity);
        Array.Fill(Doubt, double.PositiveInfinity);
    }

    public int[][] Levels { get; }

    /// <summary>The next search leaves in doubt whatever it can prove to weigh less than e^−cutoff.</summary>
    public double Cutoff { get; private set; }

    /// <summary>For each side, a mass that is surely there.</summary>
    public double[] Found { get; }

    /// <summary>For each side, the most that can be there besides.</summary>
    public double[] Doubt { get; }

    /// <summary>What the last search cost.</summary>
    public long Nodes { get; private set; }

    public bool IsDue => Cutoff != searchedCutoff;

    /// <summary>The share of its doubt that the next search is expected to leave.</summary>
    public double ExpectedShare { get; private set; } = 1;

    /// <summary>Notes that a search has just filled in <see cref="Found"/> and <see cref="Doubt"/>.</summary>
    public void Searched(long nodes)
    {
        double logDoubt = Math.Max(Doubt[0], Doubt[1]);
        if (Nodes > 0)
        {
            lastStep = Cutoff - searchedCutoff;
            fallRate = logTotalDoubt - logDoubt is > 0 and double fall ? Math.Clamp(fall / lastStep, 0.25, 1) : 0.25;
            growthRate = Math.Clamp(Math.Log((double)nodes / Nodes) / lastStep, 1e-9, 1);
        }
        (searchedCutoff, logTotalDoubt, Nodes, ExpectedShare) = (Cutoff, logDoubt, Math.Max(1, nodes), 1);
    }

    /// <summary>
    /// Raises the cutoff so that the next search leaves about this share of the doubt, or goes part of the way if that is far.
    /// </summary>
    /// <param name="logShare">Negative.</param>
    /// <param name="resolution">The least change that rounding does not swallow.</param>
    public void Deepen(double logShare, double resolution)
    {
        double wanted = -logShare / fallRate, longest = Math.Min(LogGrowth / growthRate, Math.Max(6, 2 * lastStep));
        // Of two steps the short one comes first, where it is cheap.
        double step = wanted <= 1.25 * longest ? wanted : Math.Min(wanted - longest, longest);
        step = Math.Max(step, Math.Max(LeastStep, resolution));
        Cutoff = Math.Max(Cutoff, searchedCutoff + step);
        ExpectedShare = Math.Exp(-fallRate * (Cutoff - searchedCutoff));
    }
}
