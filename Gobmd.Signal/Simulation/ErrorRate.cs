using MathNet.Numerics;

namespace Gobmd.Signal.Simulation;

/// <summary>A measured error rate with its 95% confidence interval.</summary>
/// <remarks>
/// Trials are independent, but the errors within one are not. The interval is Clopper and Pearson's on the effective number
/// of independent draws, which the spread between trials gives (Korn and Graubard, 1998). With no errors there is no spread
/// to go by, so each trial counts as one draw, which is safe however errors cluster.
/// </remarks>
public sealed class ErrorRate
{
    private const double Tail = 0.025;

    internal ErrorRate(long errors, long errorSquares, long trials, int perTrial)
    {
        (Errors, Total) = (errors, trials * perTrial);
        Value = trials == 0 ? 0 : (double)errors / Total;
        double draws = trials, binomialVariance = Value * (1 - Value);
        if (trials > 1 && binomialVariance > 0)
        {
            double trialVariance = Math.Max(0, (double)errorSquares / Total / perTrial - Value * Value);
            draws = Math.Clamp(trials * binomialVariance / trialVariance, trials, Total);
        }
        StandardError = trials == 0 ? 0 : Math.Sqrt(binomialVariance / draws);
        Lower = errors == 0 ? 0 : BetaQuantile(Tail, draws * Value, draws * (1 - Value) + 1);
        Upper = errors == Total ? 1 : BetaQuantile(1 - Tail, draws * Value + 1, draws * (1 - Value));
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

    // Bisects the logarithm, because MathNet's own quantile is accurate in absolute terms only.
    private static double BetaQuantile(double probability, double a, double b)
    {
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
