using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>Given channels with a matrix for each tap, or for each tone in rising order. Each trial picks one.</summary>
internal sealed class GivenWidebandChannels : ChannelSource
{
    private readonly Channel[][] set;
    private readonly bool areTaps, equalPower;
    private readonly TonePlan ownPlan;
    private GivenWidebandChannels? lastPlaced;
    private Tuple<double[], double>? lastSumPower;
    private double[]? delayShares;

    private GivenWidebandChannels(Channel[][] set, bool areTaps, bool equalPower, string identity, TonePlan plan)
    {
        this.set = set;
        this.areTaps = areTaps;
        this.equalPower = equalPower;
        Identity = identity;
        ownPlan = plan;
    }

    public override string Identity { get; }

    public override double EntryPower => Require.Positive(UserPowers.Average(), "The mean power of the channels");

    public override bool HasSteadyPower => set.Length == 1 || equalPower;

    private int Length => set[0].Length;

    private double[] UserPowers => field ??= Mean(channel => channel.UserPowers());

    public static GivenWidebandChannels Of(
        IEnumerable<IReadOnlyList<Channel>> channels, bool areTaps, int? users, bool equalPower)
    {
        IReadOnlyList<Channel>[] given = [.. channels];
        string unit = areTaps ? "taps" : "tones";
        if (given.Length == 0 || Array.Exists(given, each => each is null or []))
            throw Require.Fault($"The set of channels is empty, or holds a channel with no {unit}.");
        int length = given[0].Count, odd = Array.FindIndex(given, each => each.Count != length);
        if (odd >= 0)
            throw Require.Fault($"The channel at {Require.Entry(odd)} has {given[odd].Count} {unit}, and the first {length}.");
        int most = areTaps ? LinkShape.MostTaps : LinkShape.MostTones;
        if (length > most)
            throw Require.Fault($"The channels have {length:N0} {unit}; the limit is {most:N0}.");

        GivenChannels matrices = GivenChannels.Of(given.SelectMany(each => each), users, equalPower: false);
        if (!matrices.HasComplexForm)
            throw Require.Fault($"Channels with {unit} must be complex, but a real matrix of the set is not [Re -Im; Im Re].");
        string identity = FormattableString.Invariant(
            $"set(count={given.Length}, {unit}={length}, {(equalPower ? "equalPower, " : "")}sha256={matrices.Fingerprint()})");
        return new([.. matrices.Set.Chunk(length)], areTaps, equalPower, identity, TonePlan.Centred(length, length));
    }

    public override double UserPower(int user) => UserPowers[user];

    public override double SumPower(double[] gains)
    {
        if (lastSumPower is { } last && last.Item1.AsSpan().SequenceEqual(gains))
            return last.Item2;
        return (lastSumPower = new(gains, Mean(channel => [SumPower(channel, gains)])[0])).Item2;
    }

    // Responses say nothing of the unused tones, so their delays are those of a DFT over the used tones alone.
    public override (TonePlan Plan, double[] Shares) Delays(TonePlan plan, int taps)
    {
        TonePlan basis = areTaps ? plan : TonePlan.Centred(plan.Used.Length, plan.Used.Length);
        if (delayShares is null)
        {
            double[] powers = areTaps ? TapPowers() : Mean(channel => DelayPowers(channel, basis));
            Dense.Scale(powers, 1 / powers.Sum());
            delayShares = powers;
        }
        return (basis, delayShares);
    }

    // The powers depend on the tones, and take a pass over the whole set.
    public override ChannelSource On(int tones, int usedTones) =>
        lastPlaced is { } last && (last.ownPlan.Tones, last.ownPlan.Used.Length) == (tones, usedTones)
            ? last
            : lastPlaced = new(set, areTaps, equalPower, Identity, TonePlan.Centred(tones, usedTones));

    public override void RequireShape(LinkShape shape)
    {
        GivenChannels.RequireSize(set[0][0], shape);
        if (areTaps && shape.Tones < Length)
            throw Require.Fault($"The channels have {Length} taps, so `tones` must be at least {Length}, not {shape.Tones}.");
        if (areTaps && shape.Taps != 1 && shape.Taps != Length)
            throw Require.Fault($"The channels have {Length} taps, but `taps` is {shape.Taps}.");
        if (!areTaps && shape.UsedTones > Length)
            throw Require.Fault($"The channels have {Length} tones, so `used-tones` cannot be {shape.UsedTones}.");
        if (!areTaps && shape.Taps != 1)
            throw Require.Fault($"`taps` does not go with channels that are given tone by tone.");
    }

    public override Channel Draw(int antennas, int users, TrialRandom random) => Member(random.NextIndex(set.Length)).ToDense();

    public override ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random) => Member(random.NextIndex(set.Length));

    private static double SumPower(ToneChannel channel, double[] gains)
    {
        double[] x = new double[channel.Columns], samples = new double[channel.Rows];
        for (int j = 0; j < x.Length / 2; j++)
            x[j] = gains[j % gains.Length];
        channel.Apply(x, samples);
        return DoubleKernels.Dot(samples, samples) / channel.Antennas / channel.Plan.Used.Length;
    }

    private static double[] DelayPowers(ToneChannel channel, TonePlan basis)
    {
        var powers = new double[basis.Tones];
        Complexes[] values = new Complexes[basis.Tones], work = new Complexes[basis.Tones];
        for (int first = 0; first < channel.Antennas; first += Complexes.Count)
        {
            for (int user = 0; user < channel.Users; user++)
            {
                for (int d = 0; d < values.Length; d++)
                    values[basis.Used[d]] = channel.Block(first)[d * channel.Users + user];
                basis.Fourier.ToTime(values, work);
                for (int delay = 0; delay < powers.Length; delay++)
                    powers[delay] += ToneArithmetic.Total(values[delay].Against(values[delay]).Re);
            }
        }
        return powers;
    }

    private double[] TapPowers() =>
        [.. Enumerable.Range(0, Length).Select(delay => set.Sum(taps => taps[delay].SignalPower(Modulation.Qpsk)))];

    private ToneChannel Member(int index)
    {
        int used = ownPlan.Used.Length;
        ToneChannel channel = areTaps
            ? ToneChannel.FromTaps(ownPlan, set[index])
            : ToneChannel.FromResponses(ownPlan, new ArraySegment<Channel>(set[index], Length / 2 - used / 2, used));
        if (!equalPower)
            return channel;
        double[] gains = Array.ConvertAll(channel.UserPowers(), power => 1 / Math.Sqrt(power));
        int silent = Array.FindIndex(gains, gain => !double.IsFinite(gain));
        return silent < 0
            ? channel.WithUserGains(gains)
            : throw Require.Fault($"User {silent + 1} of the channel at {Require.Entry(index)} has no power to equalise.");
    }

    private double[] Mean(Func<ToneChannel, double[]> measure)
    {
        double[] sums = measure(Member(0));
        for (int index = 1; index < set.Length; index++)
            DoubleKernels.AddScaled(sums, 1, measure(Member(index)));
        Dense.Scale(sums, 1.0 / set.Length);
        return sums;
    }
}
