using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Brackets each bit's ln P(0)/P(1), summed over all x. The vectors are split into parts, which are searched again and again
/// to ever greater depths, until the mass left in doubt is small against the mass found. docs/soft-output.md has the method.
/// </summary>
internal sealed class PosteriorSum
{
    // Bits with a max-log LLR under this are summed together with the decision.
    private const double SameScale = 2;

    // The first search should be the only one for most small problems. It leaves about this many units of mass in doubt.
    private const double UsualDoubt = 600;

    private const double UnitRoundoff = 1.0 / (1L << 53);

    private readonly SolveContext context;
    private readonly Incumbent hard;
    private readonly double clip, tolerance, sampleError;
    private readonly double[] guess;
    private readonly List<Part> parts = [];
    private readonly BitBracket[] brackets;

    // For each side: the mass of one vector that is known to be there, and a bound on the whole.
    private readonly double[] seed, cap;

    private PosteriorSum(SolveContext context, Incumbent hard, double lowerBound, double[] maxLog, double clip)
    {
        DetectionProblem problem = context.Problem;
        (this.context, this.hard, this.clip, tolerance) = (context, hard, clip, context.Options.LlrTolerance);
        (guess, brackets) = ([.. maxLog], new BitBracket[maxLog.Length]);
        (seed, cap) = (new double[2 * maxLog.Length], new double[2 * maxLog.Length]);
        double reach = problem.Channel.LargestRowSum * problem.Modulation.MaxAmplitude / problem.Noise.Sigma;
        double rowError = (problem.Channel.Columns + 8) * 2 * UnitRoundoff * Math.Min(reach, ExactObjective.PlainReach);
        sampleError = rowError * Math.Sqrt(problem.Channel.Rows);

        int[] unknown = [.. Enumerable.Range(0, maxLog.Length).Where(bit => !IsKnown(bit))];
        double logCount = unknown.Length * Math.Log(2);
        bool rivalsAreProven = context.Control.StopReason is null;
        for (int bit = 0; bit < maxLog.Length; bit++)
        {
            int same = 2 * bit + DecidedBit(bit), other = same ^ 1;
            double rival = hard.Value + Math.Abs(maxLog[bit]);
            double floor = rivalsAreProven ? rival * (1 - Incumbent.Tolerance) - Incumbent.Tolerance : lowerBound;
            (seed[same], cap[same]) = (-hard.Value, logCount - lowerBound);
            seed[other] = rival < (hard.Value + clip) * (1 - 1e-12) ? -rival : double.NegativeInfinity;
            cap[other] = IsKnown(bit) ? double.NegativeInfinity : logCount - floor;
            // A bit is not certain just because a limit struck before it had a rival.
            guess[bit] = double.IsInfinity(guess[bit]) && !IsKnown(bit) ? 0 : guess[bit];
        }
        if (rivalsAreProven)
            Split(unknown);
    }

    private int Width => context.Problem.Modulation.BitsPerDimension;

    /// <summary>The clipped LLRs, and the most by which any of them can be wrong.</summary>
    /// <param name="context">If its limits are met, before or during the sum, the error is whatever was reached.</param>
    /// <param name="hard">The best vector.</param>
    /// <param name="lowerBound">Proven on f.</param>
    /// <param name="maxLog">The clipped max-log LLRs, which tell on what scale each bit's rivals lie.</param>
    public static (double[] Llr, double Error) Llr(SolveContext context, Incumbent hard, double lowerBound, double[] maxLog)
    {
        var sum = new PosteriorSum(context, hard, lowerBound, maxLog, context.Options.LlrClip);
        sum.Run();
        var llr = new double[maxLog.Length];
        double error = 0;
        for (int bit = 0; bit < llr.Length; bit++)
        {
            llr[bit] = sum.brackets[bit].Estimate(sum.guess[bit]);
            error = Math.Max(error, sum.brackets[bit].ErrorOf(llr[bit]));
        }
        return (llr, error);
    }

    /// <summary>The vector of each bit's likelier value, and whether all of them are proven to within the tolerance.</summary>
    public static (int[] Symbols, bool IsProven) Decide(SolveContext context, Incumbent hard, double lowerBound)
    {
        var sum = new PosteriorSum(context, hard, lowerBound, new double[context.Problem.BitCount], clip: 0);
        sum.Run();
        bool isProven = context.Control.StopReason is null && Array.TrueForAll(sum.brackets, bracket => bracket.HasSign);
        return (BitLevels.Decide(context.Problem.Modulation, sum.guess, hard.Symbols), isProven);
    }

    private void Run()
    {
        if (parts.Count == 0)
        {
            Gather();
            return;
        }
        using PartSearch search = PartSearch.Rent(context, hard);
        do
        {
            bool isComplete = parts.TrueForAll(part => !part.IsDue || search.Run(part));
            Gather();
            // Half a round has deepened some sides and not others, so its ratios would mislead.
            if (!isComplete)
                return;
            for (int bit = 0; bit < guess.Length; bit++)
                guess[bit] = brackets[bit].IsWide ? guess[bit] : brackets[bit].FoundRatio;
        }
        while (Plan());
    }

    // From the surest bit down, each gets the vectors that change it and no surer bit. So no part holds a side that is lighter
    // than its own, and one cutoff serves it.
    private void Split(int[] unknown)
    {
        var held = new byte[hard.Symbols.Length];
        Modulation modulation = context.Problem.Modulation;
        Array.Fill(held, (byte)((1 << modulation.Levels) - 1));
        for (int bit = 0; bit < guess.Length; bit++)
        {
            if (IsKnown(bit))
                held[bit / Width] &= (byte)BitLevels.With(modulation, bit % Width, DecidedBit(bit));
        }
        double depth = FirstDepth(unknown);
        foreach (int bit in unknown.Where(bit => Math.Abs(guess[bit]) >= SameScale).OrderBy(bit => -Math.Abs(guess[bit])))
        {
            int same = BitLevels.With(modulation, bit % Width, DecidedBit(bit));
            byte[] changed = [.. held];
            changed[bit / Width] &= (byte)~same;
            held[bit / Width] &= (byte)same;
            parts.Add(new Part(changed, hard.Value + Math.Abs(guess[bit]) + depth, guess.Length));
        }
        parts.Add(new Part(held, hard.Value + depth, guess.Length));
    }

    // How far under its heaviest vector a part is first searched.
    private double FirstDepth(int[] unknown)
    {
        double precision = -Math.Log(Math.Min(tolerance, 1));
        if (context.Options.Engine == MlEngine.Exhaustive)
            return precision + unknown.Length * Math.Log(2);
        if (clip == 0)
            return Math.Log(UsualDoubt);
        // Each unsure bit adds to the mass. A large problem starts shallower still, so that a limit finds a bracket ready.
        double logMass = unknown.Sum(bit => Math.Log(1 + Math.Exp(-Math.Abs(guess[bit]))));
        return precision + Math.Log(UsualDoubt) - (unknown.Length > 24 ? 2.5 : 1) * logMass;
    }

    private void Gather()
    {
        for (int bit = 0; bit < brackets.Length; bit++)
            brackets[bit] = new(MassOf(2 * bit), MassOf(2 * bit + 1), clip, tolerance);
    }

    private SideMass MassOf(int side)
    {
        LogSum found = new(), doubt = new();
        bool isUnbounded = parts.Count == 0;
        foreach (Part part in parts)
        {
            found.Add(part.Found[side]);
            if (part.Nodes > 0)
                doubt.Add(part.Doubt[side]);
            isUnbounded |= part.Nodes == 0;
        }
        double least = Math.Max(found.Value, seed[side]), besides = isUnbounded ? cap[side] : Math.Min(doubt.Value, cap[side]);
        double scale = least > double.NegativeInfinity ? least : besides;
        return new(least, besides, scale > double.NegativeInfinity ? Blur(Math.Abs(scale)) : 0);
    }

    // The rounding error of an f near this one: from the terms, from their sum, and from the samples, through slopes whose
    // squares add up to at most 2f. Vectors whose f is much greater weigh nothing.
    private double Blur(double f)
    {
        int rows = context.Problem.Channel.Rows;
        f += guess.Length + 40;
        return 1e-12 * Math.Min(f, 100.0 * rows) + (rows + guess.Length + 32) * UnitRoundoff * f + sampleError * Math.Sqrt(2 * f);
    }

    // Deepens the parts that leave too much in doubt. False if there are none.
    private bool Plan()
    {
        for (int bit = 0; bit < brackets.Length; bit++)
        {
            (double zero, double one) = brackets[bit].AllowedDoubt();
            if (brackets[bit].Zero.Doubt > zero)
                Relieve(2 * bit, brackets[bit].Zero.Doubt, zero);
            if (brackets[bit].One.Doubt > one)
                Relieve(2 * bit + 1, brackets[bit].One.Doubt, one);
        }
        return parts.Exists(part => part.IsDue);
    }

    // Takes the parts in the order of their doubt per node, until what they are expected to leave is allowed.
    private void Relieve(int side, double doubt, double allowed)
    {
        const double Aim = 0.85;
        doubt = Math.Max(doubt, parts.Max(part => part.Doubt[side]));
        Span<double> price = stackalloc double[parts.Count], share = stackalloc double[parts.Count];
        Span<int> order = stackalloc int[parts.Count];
        double logTarget = allowed - doubt + Math.Log(Aim), target = Math.Exp(logTarget), expected = 0;
        for (int p = 0; p < parts.Count; p++)
        {
            share[p] = Math.Exp(parts[p].Doubt[side] - doubt);
            (order[p], price[p]) = (p, parts[p].Nodes / share[p]);
            expected += share[p] * parts[p].ExpectedShare;
        }
        price.Sort(order);
        foreach (int p in order)
        {
            if (expected <= target && parts.Exists(part => part.IsDue))
                return;
            if (share[p] * 4 * parts.Count <= target)
                continue;
            double before = parts[p].ExpectedShare;
            parts[p].Deepen(logTarget, Blur(Math.Abs(parts[p].Cutoff)));
            expected -= share[p] * (before - parts[p].ExpectedShare);
        }
    }

    private bool IsKnown(int bit) => BitLevels.IsKnown(context.Problem, bit);

    private int DecidedBit(int bit) => context.Problem.Modulation.Bit(hard.Symbols[bit / Width], bit % Width);
}
