using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;

namespace Gobmd.Signal.Generation;

/// <summary>Where the channel of each trial comes from.</summary>
public sealed class ChannelModel
{
    private readonly double antennaCorrelation, userCorrelation;
    private readonly Channel[] set = [];

    private ChannelModel(double antennaCorrelation, double userCorrelation) =>
        (this.antennaCorrelation, this.userCorrelation) = (antennaCorrelation, userCorrelation);

    private ChannelModel(Channel[] set)
    {
        this.set = set;
        double power = set.Average(channel => channel.SignalPower(Modulation.Qpsk)) / (set[0].Columns / 2);
        EntryPower = Require.Positive(power, "The mean power of the channels");
    }

    /// <summary>Independent CN(0, 1) entries.</summary>
    public static ChannelModel Rayleigh { get; } = new(0, 0);

    /// <summary>The mean of |H_ij|² over the complex entries.</summary>
    internal double EntryPower { get; } = 1;

    /// <summary>The same for two models exactly when they draw the same channels. Result files store it.</summary>
    internal string Identity => field ??=
        set.Length > 0 ? FormattableString.Invariant($"set(count={set.Length}, sha256={Fingerprint()})")
        : antennaCorrelation == 0 && userCorrelation == 0 ? "rayleigh"
        : FormattableString.Invariant($"correlated(antennas={antennaCorrelation}, users={userCorrelation})");

    /// <summary>
    /// CN(0, 1) entries in the exponential Kronecker model: two entries that lie a antennas and u users apart have the
    /// correlation <paramref name="antennas"/>^a · <paramref name="users"/>^u.
    /// </summary>
    public static ChannelModel Correlated(double antennas, double users = 0) =>
        new(RequireCorrelation(antennas, "antennas"), RequireCorrelation(users, "users"));

    /// <summary>
    /// Each trial picks one of these channels at random, at its own scale. The SNR refers to their mean power.
    /// A real matrix is taken as the real form of a complex one.
    /// </summary>
    /// <param name="channels">Matrices of one size.</param>
    /// <param name="users">Keep only the first so many users; all unless set.</param>
    /// <param name="equalPower">Scale each user of each matrix to a mean |H_ij|² of 1, as perfect power control would.</param>
    public static ChannelModel FromSet(IEnumerable<Channel> channels, int? users = null, bool equalPower = false)
    {
        ArgumentNullException.ThrowIfNull(channels);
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

    /// <inheritdoc/>
    public override string ToString() => Identity;

    internal void RequireSize(int antennas, int users)
    {
        Channel.RequireSize(2L * antennas, 2L * users);
        if (set is [Channel first, ..] && (first.Rows / 2, first.Columns / 2) is var size && size != (antennas, users))
            throw Require.Fault($"The channels are {size.Item1} x {size.Item2}, but the link is {antennas} x {users}.");
    }

    internal Channel Draw(int antennas, int users, TrialRandom random) => set.Length > 0
        ? set[random.NextIndex(set.Length)]
        : new Channel(2 * antennas, 2 * users, DrawEntries(antennas, users, random), isComplex: true);

    /// <summary>The real form of a Gaussian channel, row after row.</summary>
    [MethodImpl(Compile.Hot)]
    internal double[] DrawEntries(int antennas, int users, TrialRandom random)
    {
        // Exponential correlation is that of a first-order autoregression: one along each row, then one down each column.
        int columns = 2 * users;
        var entries = new double[2 * antennas * columns];
        double userNovelty = Math.Sqrt(1 - userCorrelation * userCorrelation);
        double antennaNovelty = Math.Sqrt(1 - antennaCorrelation * antennaCorrelation);
        for (int i = 0; i < antennas; i++)
        {
            double rowRe = 0, rowIm = 0;
            for (int j = 0, top = i * columns, bottom = (antennas + i) * columns; j < users; j++, top++, bottom++)
            {
                double spread = Math.Sqrt(0.5) * (j == 0 ? 1 : userNovelty);
                double re = rowRe = userCorrelation * rowRe + spread * random.NextGaussian();
                double im = rowIm = userCorrelation * rowIm + spread * random.NextGaussian();
                if (i > 0)
                {
                    re = antennaCorrelation * entries[top - columns] + antennaNovelty * re;
                    im = antennaCorrelation * entries[bottom - columns] + antennaNovelty * im;
                }
                (entries[top], entries[top + users], entries[bottom], entries[bottom + users]) = (re, -im, im, re);
            }
        }
        return entries;
    }

    private static Channel FirstUsers(Channel channel, int index, int users, bool equalPower)
    {
        if (2 * users == channel.Columns && !equalPower)
            return channel;
        var entries = new double[channel.Rows * 2 * users];
        for (int user = 0; user < users; user++)
        {
            int partner = channel.Columns / 2 + user;
            double energy = 0;
            for (int i = 0; i < channel.Rows; i++)
                energy += channel.Row(i)[user] * channel.Row(i)[user] + channel.Row(i)[partner] * channel.Row(i)[partner];
            double gain = equalPower ? Math.Sqrt(channel.Rows / energy) : 1;
            if (!double.IsFinite(gain))
                throw Require.Fault($"User {user + 1} of the channel at {Require.Entry(index)} has no power to equalise.");
            for (int i = 0, place = user; i < channel.Rows; i++, place += 2 * users)
                (entries[place], entries[place + users]) = (gain * channel.Row(i)[user], gain * channel.Row(i)[partner]);
        }
        return new(channel.Rows, 2 * users, entries, channel.IsComplex);
    }

    private static double RequireCorrelation(double value, string between) => value is >= 0 and < 1
        ? value
        : throw Require.Fault($"The correlation between {between} must be at least 0 and below 1, but is {value}.");

    private string Fingerprint()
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
