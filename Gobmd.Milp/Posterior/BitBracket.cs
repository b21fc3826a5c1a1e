namespace Gobmd.Milp.Posterior;

/// <summary>What is known of the mass on one side of a bit. All three are logarithms.</summary>
/// <param name="Found">Surely there, but for the blur.</param>
/// <param name="Doubt">The most that can be there besides.</param>
/// <param name="Blur">How far double precision may have moved either.</param>
internal readonly record struct SideMass(double Found, double Doubt, double Blur)
{
    public double Least => Found - Blur;

    public double Most => Math.Max(Found, Doubt) + Blur
        + (double.IsFinite(Found - Doubt) ? Elementary.LogOnePlus(Math.Exp(-Math.Abs(Found - Doubt))) : 0);
}

/// <summary>The interval that holds one bit's clipped LLR. A clip of zero asks for its sign alone.</summary>
internal readonly record struct BitBracket(SideMass Zero, SideMass One, double Clip, double Tolerance)
{
    // The likelier side shares its vectors with most other bits, so it is the cheaper one to know well.
    private const double LikelierShare = 0.4;

    /// <summary>The ratio of what was found. It is far closer than the bracket, as the two tails mostly cancel.</summary>
    public double FoundRatio => Zero.Found - One.Found;

    /// <summary>Whether so little was found that the max-log LLR is the better guess.</summary>
    public bool IsWide => Highest - Lowest > 2 * Tolerance + 3;

    private double Lowest => Math.Clamp(Zero.Least - One.Most, -Clip, Clip);

    private double Highest => Math.Clamp(Zero.Most - One.Least, -Clip, Clip);

    /// <summary>The LLR nearest to a guess among those within the tolerance of the whole bracket, or else within it.</summary>
    public double Estimate(double guess)
    {
        double lowest = Lowest, highest = Highest, margin = 0.9995 * Tolerance;
        guess = Math.Clamp(guess, lowest, highest);
        return highest - margin <= lowest + margin ? Math.Clamp(guess, highest - margin, lowest + margin) : guess;
    }

    /// <summary>The most by which a value can differ from the clipped LLR.</summary>
    public double ErrorOf(double llr) => Lowest == Highest ? 0 : double.IsFinite(llr)
        ? Math.Max(Highest - llr, llr - Lowest)
        : double.PositiveInfinity;

    /// <summary>Whether the LLR is proven to have the sign of <see cref="FoundRatio"/>, to within the tolerance.</summary>
    public bool HasSign => (FoundRatio >= 0 ? Zero.Least - One.Most : One.Least - Zero.Most) >= -Tolerance;

    /// <summary>The doubt that each side may keep, for the bracket to be as narrow as is asked or as rounding allows.</summary>
    public (double Zero, double One) AllowedDoubt()
    {
        (SideMass likelier, SideMass other) = FoundRatio >= 0 ? (Zero, One) : (One, Zero);
        double blur = Zero.Blur + One.Blur, slack = 0.999 * Math.Max(Tolerance - blur, Math.Max(Tolerance, blur) / 4);
        double forLikelier = double.PositiveInfinity, forOther;
        if (likelier.Found - other.Found >= Clip)
        {
            double headroom = likelier.Found - Clip - other.Found + slack;
            forOther = likelier.Found - Clip + slack + Math.Log(headroom < 1e-3 ? 0.999 * headroom : 1 - Math.Exp(-headroom));
        }
        else
        {
            double share = Math.Min(LikelierShare * slack, Math.Exp(likelier.Doubt - likelier.Found));
            double rest = Math.Min((2 - LikelierShare) * slack, Math.Exp(other.Doubt - other.Found));
            forLikelier = likelier.Found + Math.Log(2 * slack - rest);
            forOther = other.Found + Math.Log(2 * slack - share);
        }
        return FoundRatio >= 0 ? (forLikelier, forOther) : (forOther, forLikelier);
    }
}
