using System.Collections.Immutable;
using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>lower ≤ coefficients · x ≤ upper, on the real form of x.</summary>
/// <remarks>Off the grid that is the real parts of the users' points, then their imaginary parts.</remarks>
public sealed class LinearConstraint
{
    /// <summary>A side may be missed by this share of the size of the terms.</summary>
    internal const double Slack = 1e-9;

    // The constraint times the power of two that brings its largest coefficient near 1, so that no sum overflows and no slack
    // underflows. What underflows here is far inside the slack, and a side that overflows is one that no x comes near.
    private readonly double[] scaledCoefficients;
    private readonly double scaledLower, scaledUpper;

    /// <summary>Leave a side out for an inequality; give the same value twice for an equation.</summary>
    public LinearConstraint(
        ReadOnlySpan<double> coefficients, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        Require.Finite(coefficients, "A constraint");
        if (!(lower <= upper) || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
            throw Require.Fault($"No number lies between a constraint's lower side {lower} and its upper side {upper}.");
        Coefficients = [.. coefficients];
        (Lower, Upper) = (lower, upper);

        double largest = Coefficients.Select(Math.Abs).DefaultIfEmpty().Max();
        int exponent = largest > 0 ? -Math.ILogB(largest) : 0;
        scaledCoefficients = [.. Coefficients.Select(coefficient => Math.ScaleB(coefficient, exponent))];
        (scaledLower, scaledUpper) = (Math.ScaleB(lower, exponent), Math.ScaleB(upper, exponent));
    }

    /// <summary>One for each real symbol.</summary>
    public ImmutableArray<double> Coefficients { get; }

    /// <summary>The least allowed value.</summary>
    public double Lower { get; }

    /// <summary>The greatest allowed value.</summary>
    public double Upper { get; }

    /// <summary>False only if no x between these two corners meets the constraint.</summary>
    internal bool MayAdmit(ReadOnlySpan<double> lowest, ReadOnlySpan<double> highest)
    {
        // Rounding is monotonic, so no point's own sums can fall outside these.
        double least = 0, most = 0, slack = 0;
        for (int j = 0; j < lowest.Length; j++)
        {
            double one = scaledCoefficients[j] * lowest[j], other = scaledCoefficients[j] * highest[j];
            least += Math.Min(one, other);
            most += Math.Max(one, other);
            slack += Slack * Math.Max(Math.Abs(one), Math.Abs(other));
        }
        return most >= scaledLower - slack && least <= scaledUpper + slack;
    }
}
