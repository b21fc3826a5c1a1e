using System.Numerics;
using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Model;

public sealed class ConstellationTests
{
    [Test]
    public void Psk_GoesRoundTheCircleChangingOneBitAtATime()
    {
        foreach (Modulation psk in (Modulation[])[Modulation.Bpsk, Modulation.Psk8, Modulation.Psk16])
        {
            int count = psk.Points.Length;
            int[] round = [.. Enumerable.Range(0, count + 1).Select(k => Enumerable.Range(0, count)
                .Single(index => (psk.Points[index] - Complex.FromPolarCoordinates(1, Math.Tau * k / count)).Magnitude < 1e-15))];
            round[0].Should().Be(0);
            round.Zip(round[1..], (a, b) => BitOperations.PopCount((uint)(a ^ b))).Should().OnlyContain(bits => bits == 1);
            (1 << psk.BitsPerUser).Should().Be(count);
        }
    }

    // TS 38.211, section 5.1.6.
    [Test]
    public void Qam256_HasTheStandardsLabels()
    {
        foreach (int amplitude in Enumerable.Sequence(-15, 15, 2))
        {
            int[] s = [.. Enumerable.Range(0, 4).Select(position => 1 - 2 * Modulation.Qam256.Bit(amplitude, position))];
            (s[0] * (8 - s[1] * (4 - s[2] * (2 - s[3])))).Should().Be(amplitude);
        }
    }

    [Test]
    public void Objective_OffTheGrid_IsAtTheIndexedPointsWithTheIndicesBits()
    {
        Complex[] points = [new(0.3, 1), 0, new(-2, 0.5), new(1, -1)];
        Complex[,] h = { { new(1, 2), new(-0.5, 0.25) } };
        DetectionProblem problem = DetectionProblem.OneBit(Channel.From(h), [new Complex(1, -1)], Noise.FromSigma(3))
            .WithModulation(Modulation.FromPoints(points)).WithPrior([Math.Log(3), 0, 0, Math.Log(4)]);

        Complex y = h[0, 0] * points[2] + h[0, 1] * points[1];
        double chance = Normal.CDF(0, 3, y.Real) * Normal.CDF(0, 3, -y.Imaginary) * (0.25 * 0.5) * (0.5 * 0.2);
        problem.Objective([2, 1]).Should().BeApproximately(-Math.Log(chance), 1e-12);
    }

    [Test]
    public void FromPoints_WithABadList_NamesTheEntry()
    {
        Refusal([1, -1, 2]).Should().Contain("3 points");
        Refusal([1, 0, 2, new(-0.0, 0)]).Should().ContainAll("entry 2 (index 1)", "again at entry 4 (index 3)");
        Refusal([1, new(0, double.NaN)]).Should().ContainAll("entry 2", "finite");
        Refusal([1e-9, 0]).Should().Contain("scale it");

        static string Refusal(Complex[] points) =>
            FluentActions.Invoking(() => Modulation.FromPoints(points)).Should().Throw<ArgumentException>().Which.Message;
    }

    [Test]
    public void FromPoints_IsEqualOnlyForTheSamePointsInOrder()
    {
        Modulation.FromPoints([1, Complex.ImaginaryOne]).Should().Be(Modulation.FromPoints([new(1, -0.0), new(0, 1)]))
            .And.NotBe(Modulation.FromPoints([Complex.ImaginaryOne, 1]));
    }
}
