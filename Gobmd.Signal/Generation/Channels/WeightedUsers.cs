using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>Another source's channels, with each user's column times a gain.</summary>
internal sealed class WeightedUsers(ChannelSource source, double[] userGains) : ChannelSource
{
    public override string Identity => source.Identity;

    public override double EntryPower => Enumerable.Range(0, userGains.Length).Average(UserPower);

    public override double UserPower(int user) => userGains[user] * userGains[user] * source.UserPower(user);

    public override double SumPower(double[] gains) => source.SumPower([.. gains.Zip(userGains, (a, b) => a * b)]);

    public override (TonePlan Plan, double[] Shares) Delays(TonePlan plan, int taps) => source.Delays(plan, taps);

    public override Channel Draw(int antennas, int users, TrialRandom random)
    {
        Channel channel = source.Draw(antennas, users, random);
        double[] entries = channel.Entries.ToArray();
        for (int start = 0; start < entries.Length; start += users)
        {
            for (int user = 0; user < users; user++)
                entries[start + user] *= userGains[user];
        }
        return new(channel.Rows, channel.Columns, entries, channel.IsComplex);
    }

    public override ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random) =>
        source.Draw(shape, plan, random).WithUserGains(userGains);
}
