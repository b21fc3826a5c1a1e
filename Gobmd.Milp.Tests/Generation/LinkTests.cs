using System.Numerics;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Generation;

public sealed class LinkTests
{
    [TestCase(2, 8 / 20.0)]
    [TestCase(4, 5 * 8 / 20.0)]
    public void NoiseAt_IsKTimesEnergyOverTwiceTheSnr(int levels, double variance) =>
        new Link(18, 4) { Modulation = Modulation.FromLevels(levels) }.NoiseAt(10).Sigma
            .Should().BeApproximately(Math.Sqrt(variance), 1e-12);

    [TestCase(0, 0)]
    [TestCase(0.8, 0.4)]
    public void Draw_HasKroneckerCorrelation(double antennas, double users)
    {
        var link = new Link(3, 3) { Channels = ChannelModel.Correlated(antennas, users) };
        Channel[] channels = [.. Draws(link, 6000).Select(each => each.Problem.Channel)];
        for (int i = 0; i < 3; i++)
        {
            for (int j = 0; j < 3; j++)
            {
                Complex sum =
                    channels.Aggregate(Complex.Zero, (total, H) => total + Entry(H, 2, 2) * Complex.Conjugate(Entry(H, i, j)));
                (sum / channels.Length - Math.Pow(antennas, 2 - i) * Math.Pow(users, 2 - j)).Magnitude.Should().BeLessThan(0.05);
            }
        }
    }

    [Test]
    public void Draw_WithEstimationError_ChangesOnlyTheChannelThatIsTold()
    {
        Link link = new(8, 4), erring = link with { EstimationError = 0.1 };
        double error = 0;
        foreach ((Transmission known, Transmission estimated) in Draws(link, 300).Zip(Draws(erring, 300)))
        {
            estimated.Problem.Bins.Should().Equal(known.Problem.Bins);
            error += Math.Pow((estimated.Problem.Channel.ToMatrix() - known.Problem.Channel.ToMatrix()).FrobeniusNorm(), 2);
        }
        (error / (300 * 2 * 8 * 4)).Should().BeApproximately(0.1, 0.005);
    }

    [Test]
    public void Draw_WithThresholds_FillsBinsAsAUnitGaussianWould()
    {
        var link = new Link(32, 16) { Thresholds = [-1, 0.5], Dither = 1 };
        int[] bins = [.. Draws(link, 300).SelectMany(each => each.Problem.Bins)];
        bins.Average(bin => bin == 0 ? 1.0 : 0).Should().BeApproximately(Normal.CDF(0, 1, -1), 0.012);
        bins.Average(bin => bin == 2 ? 1.0 : 0).Should().BeApproximately(Normal.CDF(0, 1, -0.5), 0.012);
    }

    [Test]
    public void Draw_WithPriors_GivesConsistentGaussianLlrs()
    {
        var link = new Link(2, 8) { PriorSigma = 3 };
        double[] towardsTruth = [.. Draws(link, 500).SelectMany(each => each.Problem.Prior.Zip(each.Sent, (llr, x) => llr * x))];
        towardsTruth.Average().Should().BeApproximately(4.5, 0.15);
        towardsTruth.Average(llr => Math.Pow(llr - 4.5, 2)).Should().BeApproximately(9, 0.6);
    }

    [Test]
    public void Draw_WithKnownUsers_FixesBothPartsOfTheirSymbols()
    {
        (DetectionProblem problem, int[] sent) = new Link(4, 3) { KnownUsers = 1, Modulation = Modulation.Qam16 }.Draw(10, 1, 0);
        problem.FixedSymbols.Should().Equal(sent[0], 0, 0, sent[3], 0, 0);
    }

    [Test]
    public void FromSet_ScalesTheSnrToTheUsersKept()
    {
        Channel[] set = [Channel.From(new Complex[,] { { new(3e-5, 4e-5), 1 } }), Channel.From(new Complex[,] { { 1e-5, 1 } })];
        var link = new Link(1, 1) { Channels = ChannelModel.FromSet(set, users: 1) };
        // E|hx|² = (25 + 1)/2 · 1e-10 · 2, and the SNR is 10.
        link.NoiseAt(10).N0.Should().BeApproximately(2.6e-10, 1e-22);
        Draws(link, 40).Select(each => Entry(each.Problem.Channel, 0, 0)).Distinct()
            .Should().BeEquivalentTo([new Complex(3e-5, 4e-5), new Complex(1e-5, 0)]);
    }

    [Test]
    public void FromSet_WithEqualPower_NormalisesEachUser()
    {
        ChannelModel model = ChannelModel.FromSet([Channel.From(new Complex[,] { { new(3, 4), 1e-3 } })], equalPower: true);
        Channel H = new Link(1, 2) { Channels = model }.Draw(0, 1, 0).Problem.Channel;
        (Entry(H, 0, 0) - new Complex(0.6, 0.8)).Magnitude.Should().BeLessThan(1e-12);
        (Entry(H, 0, 1) - 1).Magnitude.Should().BeLessThan(1e-12);
    }

    [Test]
    public void FromSet_OfUnusableChannels_IsRefused()
    {
        Channel one = Channel.From(new Complex[,] { { 1 } }), two = Channel.From(new Complex[,] { { 1, 0 } });
        Refused(() => ChannelModel.FromSet([]), "*empty*");
        Refused(() => ChannelModel.FromSet([one, two]), "*entry 2*size*");
        Refused(() => ChannelModel.FromSet([Channel.From(new double[3, 2])]), "*even*");
        Refused(() => ChannelModel.FromSet([Channel.From(new Complex[1, 1])]), "*power*");
        Refused(() => ChannelModel.FromSet([two], equalPower: true), "User 2*no power*");
        Refused(() => new Link(2, 2) { Channels = ChannelModel.FromSet([one]) }.NoiseAt(0), "*1 x 1*2 x 2*");

        static void Refused(Action action, string message) => action.Should().Throw<ArgumentException>().WithMessage(message);
    }

    private static IEnumerable<Transmission> Draws(Link link, int count) =>
        Enumerable.Range(0, count).Select(trial => link.Draw(10, 5, trial));

    private static Complex Entry(Channel H, int antenna, int user) =>
        new(H.Row(antenna)[user], H.Row(H.Rows / 2 + antenna)[user]);
}
