using System.Buffers.Binary;
using System.Security.Cryptography;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>Given matrices, of which each trial picks one.</summary>
internal sealed class GivenChannels : ChannelSource
{
    private readonly Channel[] set;
    private readonly Lazy<bool> hasComplexForm;

    private GivenChannels(Channel[] set)
    {
        this.set = set;
        hasComplexForm = new(() => Array.TrueForAll(set, IsRealFormOfComplex));
        double power = set.Average(channel => channel.SignalPower(Modulation.Qpsk)) / (set[0].Columns / 2);
        EntryPower = Require.Positive(power, "The mean power of the channels");
    }

    public override double EntryPower { get; }

    public override bool HasComplexForm => hasComplexForm.Value;

    public override bool HasSteadyPower => set.Length == 1;

    public override string Identity =>
        field ??= FormattableString.Invariant($"set(count={set.Length}, sha256={Fingerprint()})");

    public IReadOnlyList<Channel> Set => set;

    private double[] UserPowers => field ??= [.. Enumerable.Range(0, set[0].Columns / 2)
        .Select(user => set.Average(channel => Energy(channel, user)) / set[0].Rows)];

    public static GivenChannels Of(IEnumerable<Channel> channels, int? users, bool equalPower)
    {
        Channel[] set = [.. channels];
        if (set.Length == 0 || set.Contains(null))
            throw Require.Fault($"The set of channels is empty or holds null.");
        (int rows, int columns) = (set[0].Rows, set[0].Columns);
        if (rows % 2 != 0 || columns % 2 != 0)
            throw Require.Fault($"A real channel stands for a complex one, so its sizes must be even, not {rows} x {columns}.");
        int odd = Array.FindIndex(set, channel => channel.Rows != rows || channel.Columns != columns);
        if (odd >= 0)
            throw Require.Fault($"The channel at {Require.Entry(odd)} differs in size from the first.");
        if (users < 1 || users > columns / 2)
            throw Require.Fault($"The channels have {columns / 2} users, so the first {users} cannot be taken.");
        return new([.. set.Select((channel, index) => FirstUsers(channel, index, users ?? columns / 2, equalPower))]);
    }

    public override double UserPower(int user) => UserPowers[user];

    public override double SumPower(double[] gains) => set.Average(channel =>
        Enumerable.Range(0, channel.Rows).Sum(i => Math.Pow(DoubleKernels.Dot(gains, channel.Row(i)), 2)) / (channel.Rows / 2));

    public static void RequireSize(Channel matrix, LinkShape shape)
    {
        (int antennas, int users) = (matrix.Rows / 2, matrix.Columns / 2);
        if ((antennas, users) != (shape.Antennas, shape.Users))
            throw Require.Fault($"The channels are {antennas} x {users}, but the link is {shape.Antennas} x {shape.Users}.");
    }

    public override void RequireShape(LinkShape shape)
    {
        RequireSize(set[0], shape);
        if (shape.Taps > 1)
            throw Require.Fault($"`taps` is {shape.Taps}, but each channel is one matrix. Name the axis of its taps in `axes`.");
        if (shape.IsWideband && !HasComplexForm)
            throw Require.Fault($"`tones` needs complex channels, but a real matrix of the set is not [Re -Im; Im Re].");
    }

    public override Channel Draw(int antennas, int users, TrialRandom random) => set[random.NextIndex(set.Length)];

    public override ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random) =>
        ToneChannel.FromTaps(plan, [Draw(shape.Antennas, shape.Users, random)]);

    private static Channel FirstUsers(Channel channel, int index, int users, bool equalPower)
    {
        if (2 * users == channel.Columns && !equalPower)
            return channel;
        var entries = new double[channel.Rows * 2 * users];
        for (int user = 0; user < users; user++)
        {
            int partner = channel.Columns / 2 + user;
            double gain = equalPower ? Math.Sqrt(channel.Rows / Energy(channel, user)) : 1;
            if (!double.IsFinite(gain))
                throw Require.Fault($"User {user + 1} of the channel at {Require.Entry(index)} has no power to equalise.");
            for (int i = 0, place = user; i < channel.Rows; i++, place += 2 * users)
                (entries[place], entries[place + users]) = (gain * channel.Row(i)[user], gain * channel.Row(i)[partner]);
        }
        return new(channel.Rows, 2 * users, entries, channel.IsComplex);
    }

    // Of the user's two columns of the real form.
    private static double Energy(Channel channel, int user)
    {
        double energy = 0;
        for (int i = 0, partner = channel.Columns / 2 + user; i < channel.Rows; i++)
            energy += channel.Row(i)[user] * channel.Row(i)[user] + channel.Row(i)[partner] * channel.Row(i)[partner];
        return energy;
    }

    private static bool IsRealFormOfComplex(Channel channel)
    {
        for (int i = 0, antennas = channel.Rows / 2, users = channel.Columns / 2; i < antennas; i++)
        {
            ReadOnlySpan<double> top = channel.Row(i), bottom = channel.Row(antennas + i);
            for (int j = 0; j < users; j++)
            {
                if (top[j] != bottom[users + j] || top[users + j] != -bottom[j])
                    return false;
            }
        }
        return true;
    }

    public string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var bytes = new byte[set[0].Entries.Length * sizeof(double)];
        foreach (Channel channel in set)
        {
            for (int k = 0; k < channel.Entries.Length; k++)
                BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(k * sizeof(double)), channel.Entries[k]);
            hash.AppendData(bytes);
        }
        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);
    }
}
