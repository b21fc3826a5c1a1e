using System.Collections.Immutable;
using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>lower ≤ coefficients · x ≤ upper, on the real form of x.</summary>
public sealed class LinearConstraint
{
    /// <summary>Leave a side out for an inequality; give the same value twice for an equation.</summary>
    public LinearConstraint(
        ReadOnlySpan<double> coefficients, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        Require.Finite(coefficients, "A constraint");
        if (!(lower <= upper) || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
            throw Require.Fault($"No number lies between a constraint's lower side {lower} and its upper side {upper}.");
        (Coefficients, Lower, Upper) = ([.. coefficients], lower, upper);
    }

    /// <summary>One for each real symbol.</summary>
    public ImmutableArray<double> Coefficients { get; }

    /// <summary>The least allowed value.</summary>
    public double Lower { get; }

    /// <summary>The greatest allowed value.</summary>
    public double Upper { get; }

    /// <summary>Whether x meets the constraint, up to 1e-9 of the size of its terms.</summary>
    internal bool Admits(ReadOnlySpan<int> x)
    {
        double sum = 0, slack = 0;
        for (int j = 0; j < x.Length; j++)
        {
            sum += Coefficients[j] * x[j];
            slack += 1e-9 * Math.Abs(Coefficients[j] * x[j]);
        }
        return sum >= Lower - slack && sum <= Upper + slack;
    }
}
