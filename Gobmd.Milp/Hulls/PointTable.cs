using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Hulls;

/// <summary>The points of a constellation and each user's prior on them, laid out for the inner loops.</summary>
internal sealed class PointTable(int users, int size)
{
    private readonly double[] priors = new double[users * size];

    public int Users => users;

    public int Size => size;

    public double[] Real { get; } = new double[size];

    public double[] Imaginary { get; } = new double[size];

    public bool HasPrior { get; private set; }

    public void Load(DetectionProblem problem)
    {
        problem.Alphabet.Coordinates(0).CopyTo(Real);
        problem.Alphabet.Coordinates(1).CopyTo(Imaginary);
        HasPrior = !problem.PriorCosts.IsEmpty;
        Array.Clear(priors);
        for (int k = 0; HasPrior && k < priors.Length; k++)
            priors[k] = problem.PriorCosts[k / size, k % size] * (1 - 1e-12);
    }

    /// <summary>The prior's cost of each point, lowered by more than any sum of such costs can be rounded up.</summary>
    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<double> Prior(int user) => priors.AsSpan(user * size, size);

    /// <summary>The least of slope · point + prior over some of a user's points.</summary>
    [MethodImpl(Compile.Inline)]
    public double Least(int user, ReadOnlySpan<byte> indices, double slopeReal, double slopeImaginary)
    {
        ReadOnlySpan<double> real = Real, imaginary = Imaginary, prior = Prior(user);
        double least = double.PositiveInfinity;
        foreach (byte index in indices)
            least = double.MinNative(least, slopeReal * real[index] + slopeImaginary * imaginary[index] + prior[index]);
        return least;
    }

    /// <summary>A point that has that least value, to 13 digits.</summary>
    [MethodImpl(Compile.Inline)]
    public int Cheapest(int user, ReadOnlySpan<byte> indices, double slopeReal, double slopeImaginary)
    {
        ReadOnlySpan<double> real = Real, imaginary = Imaginary, prior = Prior(user);
        // The index rides in the last bits of the cost, since a branch on each comparison would often be mispredicted.
        double least = WithIndex(double.MaxValue, indices[0]);
        foreach (byte index in indices)
        {
            double cost = slopeReal * real[index] + slopeImaginary * imaginary[index] + prior[index];
            least = double.MinNative(least, WithIndex(cost, index));
        }
        return double.IsNaN(least) ? indices[0] : (byte)BitConverter.DoubleToInt64Bits(least);
    }

    [MethodImpl(Compile.Inline)]
    private static double WithIndex(double cost, byte index) =>
        BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(cost) & ~255L) | index);
}
