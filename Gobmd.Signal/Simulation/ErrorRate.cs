using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Gobmd.Signal.Simulation;

/// <summary>A measured error rate with its 95% confidence interval.</summary>
/// <remarks>
/// Trials are independent, but the errors within one are not. The interval is Clopper and Pearson's on the effective number
/// of independent draws, which the spread between trials gives (Korn and Graubard, 1998). With no errors there is no spread
/// to go by, so each trial counts as one draw, which is safe however errors cluster.
/// The spread of a few trials is itself uncertain, which Student's t allows for. Where errors are few, Clopper and Pearson's
/// margin for whole numbers already covers that. So the allowance is made on Jeffreys' interval, which has no such margin, and
/// the wider of the two ends is taken on each side.
/// </remarks>
public sealed class ErrorRate
{
    private const double Tail = 0.025;

    // On a dozen or more trials this short, Student's t adds about a point of coverage at most, so released intervals stand.
    private const int ShortTrial = 4, EnoughShortTrials = 12;

    // Beyond this, Student's t is the normal distribution to four digits.
    private const int MostDegreesOfFreedom = 10_000;

    internal ErrorRate(long errors, long errorSquares, long trials, int perTrial)
    {
        Errors = errors;
        Total = trials * perTrial;
        Value = trials == 0 ? 0 : (double)errors / Total;
        double draws = trials, binomialVariance = Value * (1 - Value);
        double? cautiousDraws = null;
        if (trials > 1 && binomialVariance > 0)
        {
            double trialVariance = Math.Max(0, (double)errorSquares / Total / perTrial - Value * Value);
            double estimate = trials * binomialVariance / trialVariance;
            draws = Math.Clamp(estimate, trials, Total);
            if (perTrial > ShortTrial || trials < EnoughShortTrials)
                cautiousDraws = Math.Clamp(estimate * StudentDiscount(trials), trials, Total);
        }
        StandardError = trials == 0 ? 0 : Math.Sqrt(binomialVariance / draws);
        Lower = errors == 0 ? 0 : Quantile(Tail, draws, addedErrors: 0);
        Upper = errors == Total ? 1 : Quantile(1 - Tail, draws, addedErrors: 1);
        if (cautiousDraws is double fewer)
        {
            Lower = Math.Min(Lower, Quantile(Tail, fewer, addedErrors: 0.5));
            Upper = Math.Max(Upper, Quantile(1 - Tail, fewer, addedErrors: 0.5));
        }
    }

    /// <summary>How many were wrong.</summary>
    public long Errors { get; }

    /// <summary>How many were sent.</summary>
    public long Total { get; }

    /// <summary><see cref="Errors"/> over <see cref="Total"/>. When it is zero, quote <see cref="Upper"/> instead.</summary>
    public double Value { get; }

    /// <summary>The standard error of <see cref="Value"/>, allowing for errors that come together.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    // Turns a normal interval on the trials' mean squared deviation into Student's on their sample variance.
    private static double StudentDiscount(long trials)
    {
        double student = StudentT.InvCDF(0, 1, Math.Min(trials - 1, MostDegreesOfFreedom), 1 - Tail);
        return (trials - 1.0) / trials * Math.Pow(Normal.InvCDF(0, 1, 1 - Tail) / student, 2);
    }

    // Of the beta distribution of these draws and one more, of which a share counts as an error.
    // Bisects the logarithm, because MathNet's own quantile is accurate in absolute terms only.
    private double Quantile(double probability, double draws, double addedErrors)
    {
        double a = draws * Value + addedErrors, b = draws * (1 - Value) + (1 - addedErrors);
        double low = -700, high = 0;
        while (high - low > 1e-10)
        {
            double middle = (low + high) / 2;
            (low, high) =
                SpecialFunctions.BetaRegularized(a, b, Math.Exp(middle)) < probability ? (middle, high) : (low, middle);
        }
        return Math.Exp(high);
    }
}
