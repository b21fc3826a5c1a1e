using Gobmd.Files;
using Gobmd.Native;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Native;

public class LlrConventionTests
{
    private const int Users = 4;

    [Test]
    public void Warning_NamesTheSignAndOrder(
        [Values(2, 4)] int levels, [Values(1, -1)] int sign, [Values("ours", "sionna", "user")] string order)
    {
        int bits = levels / 2;
        string? warning = WarningFor(levels, ours =>
        [
            .. from index in Enumerable.Range(0, ours.Length)
               let place = (Part: index / bits / Users, User: index / bits % Users, Bit: index % bits)
               orderby order switch
               {
                   "ours" => (index, 0, 0),
                   "sionna" => (place.User, place.Bit, place.Part),
                   _ => (place.User, place.Part, place.Bit),
               }
               select sign * ours[index],
        ]);

        (warning ?? "").Contains("opposite sign", StringComparison.Ordinal).Should().Be(sign < 0);
        (warning ?? "").Contains("another bit order", StringComparison.Ordinal).Should().Be(order != "ours");
    }

    [Test]
    public void Bits_AreRefused() => FluentActions
        .Invoking(() => WarningFor(2, ours => [.. ours.Select(llr => llr < 0 ? 1.0 : 0)]))
        .Should().Throw<BadInputException>().WithMessage("mine returned only 0 and 1*bits*");

    [Test]
    public void Probabilities_AreNamed() =>
        WarningFor(2, ours => [.. ours.Select(llr => 1 / (1 + Math.Exp(llr)))]).Should().Contain("probabilities");

    [Test]
    public void Guesses_AreLeftAlone()
    {
        var random = new Random(1);

        WarningFor(2, ours => new double[ours.Length]).Should().BeNull();
        WarningFor(2, ours => [.. ours.Select(_ => 1.0)]).Should().BeNull();
        WarningFor(2, ours => [.. ours.Select(_ => random.NextDouble() - 0.5)]).Should().BeNull();
    }

    /// <summary>For a detector that knows what was sent, and rewrites those LLRs.</summary>
    private static string? WarningFor(int levels, Func<double[], double[]> rewrite)
    {
        Modulation modulation = Modulation.FromLevels(levels);
        var link = new Link(16, Users) { Modulation = modulation };
        var convention = new LlrConvention("mine");
        for (int trial = 0; trial < 100; trial++)
        {
            (DetectionProblem problem, int[] sent) = link.Draw(5, 1, trial);
            IEnumerable<int> positions = Enumerable.Range(0, modulation.BitsPerDimension);
            double[] llr = [.. sent.SelectMany(symbol => positions.Select(bit => 3.0 - 6 * modulation.Bit(symbol, bit)))];
            convention.Add(problem, rewrite(llr));
        }
        return convention.Warning;
    }
}
