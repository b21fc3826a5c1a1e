using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>Gaussian scattering with Kronecker correlation, plus a line of sight if the factor is above zero.</summary>
internal sealed class RicianFading(double factor, double antennaCorrelation, double userCorrelation) : ChannelSource
{
    public override string Identity { get; } = Describe(factor, antennaCorrelation, userCorrelation);

    public override bool HasSteadyPower => true;

    public override double SumPower(double[] gains)
    {
        double sum = 0, earlier = 0;
        foreach (double gain in gains)
        {
            sum += gain * gain + 2 * gain * earlier / (factor + 1);
            earlier = userCorrelation * (earlier + gain);
        }
        return sum;
    }

    public override (TonePlan Plan, double[] Shares) Delays(TonePlan plan, int taps) =>
        (plan, [.. Enumerable.Range(0, taps).Select(delay => (1.0 / taps + (delay == 0 ? factor : 0)) / (factor + 1))]);

    public override Channel Draw(int antennas, int users, TrialRandom random) => DrawTap(antennas, users, factor, random);

    // The line of sight arrives first, with `factor` times the power that is scattered over all taps.
    public override ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random)
    {
        var taps = new Channel[shape.Taps];
        for (int delay = 0; delay < taps.Length; delay++)
            taps[delay] = DrawTap(shape.Antennas, shape.Users, delay == 0 ? factor * taps.Length : 0, random);
        return ToneChannel.FromTaps(plan, taps, gain: Math.Sqrt(1.0 / taps.Length));
    }

    private Channel DrawTap(int antennas, int users, double sight, TrialRandom random)
    {
        RealFormEntries H = Scatter(antennas, users, random);
        if (factor > 0)
            Dense.Scale(H.Entries, Math.Sqrt(1 / (factor + 1)));
        double size = Math.Sqrt(sight / (factor + 1));
        for (int user = 0; sight > 0 && user < users; user++)
            H.AddPath(user, Complex.FromPolarCoordinates(size, Math.Tau * random.NextUniform()), random);
        return H.ToChannel();
    }

    private static string Describe(double factor, double antennas, double users)
    {
        if (!(factor >= 0 && double.IsFinite(factor)))
            throw Require.Fault($"The Rician factor is a ratio of powers, finite and at least 0, but is {factor}.");
        RequireCorrelation(antennas, "antennas");
        RequireCorrelation(users, "users");
        return (factor > 0, antennas > 0 || users > 0) switch
        {
            (false, false) => "rayleigh",
            (false, true) => FormattableString.Invariant($"correlated(antennas={antennas}, users={users})"),
            (true, false) => FormattableString.Invariant($"rician(factor={factor})"),
            (true, true) => FormattableString.Invariant($"rician(factor={factor}, antennas={antennas}, users={users})"),
        };
    }

    private static void RequireCorrelation(double value, string between)
    {
        if (value is not (>= 0 and < 1))
            throw Require.Fault($"The correlation between {between} must be at least 0 and below 1, but is {value}.");
    }

    // Exponential correlation is that of a first-order autoregression: one along each row, then one down each column.
    [MethodImpl(Compile.Hot)]
    private RealFormEntries Scatter(int antennas, int users, TrialRandom random)
    {
        var H = new RealFormEntries(antennas, users);
        // The Gaussians wait in the bottom half, each row of which is copied from the top half once they are used.
        Span<double> topHalf = H.Entries.AsSpan(0, 2 * antennas * users), bottomHalf = H.Entries.AsSpan(topHalf.Length);
        random.FillGaussian(bottomHalf);
        (double across, double down) = (userCorrelation, antennaCorrelation);
        double laterSpread = Math.Sqrt(0.5) * Math.Sqrt(1 - across * across), novelty = Math.Sqrt(1 - down * down);
        for (int start = 0, columns = 2 * users; start < topHalf.Length; start += columns)
        {
            Span<double> top = topHalf.Slice(start, columns), bottom = bottomHalf.Slice(start, columns);
            double re = 0, im = 0, spread = Math.Sqrt(0.5);
            for (int j = 0; j < users; j++, spread = laterSpread)
            {
                top[j] = re = across * re + spread * bottom[2 * j];
                top[users + j] = -(im = across * im + spread * bottom[2 * j + 1]);
            }
            for (int j = 0; down > 0 && start > 0 && j < columns; j++)
                top[j] = down * topHalf[start - columns + j] + novelty * top[j];
            for (int j = 0; j < users; j++)
                (bottom[j], bottom[users + j]) = (-top[users + j], top[j]);
        }
        return H;
    }
}
