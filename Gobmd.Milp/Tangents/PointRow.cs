using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Tangents;

/// <summary>
/// The summed tangent at z and the prior, off the grid, as the row W ≥ Offset + Σ over the users of a coefficient for the point
/// that each sends. No coefficient is negative, so lowering any keeps it valid, and it is weakened so until an LP can take it.
/// </summary>
internal sealed class PointRow(DetectionProblem problem)
{
    private readonly TermSum terms = new(problem);
    private readonly int size = problem.Alphabet.Size;
    private readonly double[] coefficients = new double[problem.SymbolCount * problem.Alphabet.Size];

    // For each user, how far the tangent falls from z to its cheapest point.
    private readonly double[] falls = new double[problem.SymbolCount];

    /// <summary>The least value of the tangent on the box, less an allowance for rounding: a bound on f there.</summary>
    public double TangentFloor { get; private set; }

    public double Offset { get; private set; }

    /// <summary>Only for the points of the box.</summary>
    public double this[int user, int index] => coefficients[user * size + index];

    /// <summary>Makes this the tangent at z, in units of W. Returns the least W that it allows on the box.</summary>
    /// <param name="z">In real form.</param>
    /// <param name="candidate">The vector of the box that lies at z, if the row is to be high there; or empty.</param>
    /// <param name="box">Where the row must hold.</param>
    /// <param name="scale">W over f.</param>
    /// <param name="limit">The LP's objective limit.</param>
    [MethodImpl(Compile.Hot)]
    public double Set(ReadOnlySpan<double> z, ReadOnlySpan<int> candidate, SymbolBox box, double scale, double limit)
    {
        TakeTangent(z, candidate, box);
        double descent = 0, floor = scale * TangentFloor;
        int free = 0;
        for (int user = 0; user < falls.Length; user++)
        {
            descent += scale * falls[user];
            free += box.Members[user].Length > 1 ? 1 : 0;
        }
        double share = SummedRow.Share(descent, floor, limit);
        Offset = share * floor;
        double enough = (SummedRow.Highest + 1) * limit - Offset;
        for (int user = 0; user < falls.Length; user++)
        {
            double most = Math.Min(enough, share * scale * falls[user] + SummedRow.Widest * limit / free);
            foreach (int index in box.Members[user])
            {
                double wanted = Math.Min(share * scale * this[user, index], most);
                coefficients[user * size + index] = wanted >= SummedRow.SmallestCoefficient ? wanted : 0;
            }
        }
        return Offset;
    }

    /// <summary>Raises the row at x, and at no other vector. The amount must be large enough for a coefficient.</summary>
    public void Raise(ReadOnlySpan<int> x, double amount)
    {
        Offset -= amount * (x.Length - 1);
        for (int user = 0; user < x.Length; user++)
            coefficients[user * size + x[user]] += amount;
    }

    // Leaves in the coefficients what each point costs over its user's cheapest.
    [MethodImpl(Compile.Hot)]
    private void TakeTangent(ReadOnlySpan<double> z, ReadOnlySpan<int> candidate, SymbolBox box)
    {
        terms.Take(z);
        ReadOnlySpan<double> real = problem.Alphabet.Coordinates(0), imaginary = problem.Alphabet.Coordinates(1);
        int users = falls.Length;
        double rise = 0;
        for (int user = 0; user < users; user++)
        {
            Span<double> costs = coefficients.AsSpan(user * size, size);
            double slopeReal = terms.Slope(user), slopeImaginary = terms.Slope(users + user);
            double least = double.PositiveInfinity, lowest = 0;
            foreach (int index in box.Members[user])
            {
                double change = slopeReal * (real[index] - z[user]) + slopeImaginary * (imaginary[index] - z[users + user]);
                // A huge prior is lowered by more than it can be rounded up.
                costs[index] = change + problem.PriorCosts[user, index] * (1 - 1e-12);
                least = Math.Min(least, costs[index]);
                lowest = Math.Min(lowest, change);
            }
            foreach (int index in box.Members[user])
                costs[index] -= least;
            falls[user] = candidate.IsEmpty ? -lowest : costs[candidate[user]];
            rise += least;
        }
        TangentFloor = terms.Floor(rise);
    }
}
