using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Wideband;

/// <summary>
/// The channel of one OFDM symbol, from the symbols on the used tones to the samples in time, applied by FFTs:
/// y[n] = W^(−1/2) Σ_d H_d x_d e^(j2π w_d n/W).
/// </summary>
/// <remarks>
/// It is the real form of a complex matrix whose row n·antennas + a is antenna a at time n, and whose column d·users + u is
/// user u on used tone d.
/// </remarks>
internal sealed class ToneChannel : IChannelOperator
{
    public const string FloorAdvice = "In a study, the detector floor bounds the bit error rate at any size.";

    private readonly Complexes[] responses;
    private Channel? dense;

    /// <summary>Takes ownership of the <see cref="Responses"/>.</summary>
    public ToneChannel(TonePlan plan, int antennas, int users, Complexes[] responses)
    {
        Plan = plan;
        Antennas = antennas;
        Users = users;
        this.responses = responses;
        LargestRowSum = BoundRowSums();
    }

    public TonePlan Plan { get; }

    public int Antennas { get; }

    public int Users { get; }

    public int Rows => 2 * Plan.Tones * Antennas;

    public int Columns => 2 * Streams;

    public bool IsComplex => true;

    public double LargestRowSum { get; }

    /// <summary>Four antennas at a time, then by used tone, then by user. Lanes past the last antenna are zero.</summary>
    public ReadOnlySpan<Complexes> Responses => responses;

    // The complex columns.
    private int Streams => Plan.Used.Length * Users;

    private double Norm => 1 / Math.Sqrt(Plan.Tones);

    /// <summary>An entry of H_d.</summary>
    public Complex this[int tone, int antenna, int user] =>
        Block(antenna)[tone * Users + user][antenna % Complexes.Count];

    /// <summary>Why a channel has no dense form.</summary>
    public static string WhyTooLarge(IChannelOperator channel) =>
        $"This OFDM symbol is {channel.Rows} x {channel.Columns} in real form, and the exact engines and map take at most "
        + $"{Channel.MaxRows} x {Channel.MaxColumns}. {FloorAdvice}";

    /// <summary>From H_d for each used tone, in real form.</summary>
    public static ToneChannel FromResponses(TonePlan plan, IReadOnlyList<Channel> responses)
    {
        (int antennas, int users) = (responses[0].Rows / 2, responses[0].Columns / 2);
        Complexes[] entries = Allocate(plan, antennas, users);
        for (int first = 0, k = 0; first < antennas; first += Complexes.Count)
        {
            foreach (Channel response in responses)
            {
                for (int user = 0; user < users; user++)
                    entries[k++] = Gather(response, first, user);
            }
        }
        return new(plan, antennas, users, entries);
    }

    /// <summary>From an impulse response in real form: H_d = gain · Σ_l tap_l e^(−j2π w_d l/W).</summary>
    [MethodImpl(Compile.Hot)]
    public static ToneChannel FromTaps(TonePlan plan, IReadOnlyList<Channel> taps, double gain = 1)
    {
        (int antennas, int users) = (taps[0].Rows / 2, taps[0].Columns / 2);
        Complexes[] entries = Allocate(plan, antennas, users);
        Complexes[] spectra = new Complexes[users * plan.Tones], work = new Complexes[plan.Tones];
        for (int first = 0, k = 0; first < antennas; first += Complexes.Count)
        {
            for (int user = 0; user < users; user++)
            {
                Span<Complexes> values = spectra.AsSpan(user * plan.Tones, plan.Tones);
                values.Clear();
                for (int delay = 0; delay < taps.Count; delay++)
                    values[delay % plan.Tones] += Gather(taps[delay], first, user) * gain;
                plan.Fourier.ToTones(values, work);
            }
            // The entries outgrow the caches, so they are written in order.
            foreach (int tone in plan.Used)
            {
                for (int place = tone; place < spectra.Length; place += plan.Tones)
                    entries[k++] = spectra[place];
            }
        }
        return new(plan, antennas, users, entries);
    }

    /// <summary>The responses of the four antennas among which this one is, by used tone and then by user.</summary>
    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<Complexes> Block(int antenna) => responses.AsSpan(antenna / Complexes.Count * Streams, Streams);

    [MethodImpl(Compile.Hot)]
    public void Apply(ReadOnlySpan<double> x, Span<double> samples)
    {
        int tones = Plan.Tones, streams = Streams;
        Complexes[] rented = ArrayPool<Complexes>.Shared.Rent(2 * tones);
        Span<Complexes> values = rented.AsSpan(0, tones), work = rented.AsSpan(tones, tones);
        for (int first = 0; first < Antennas; first += Complexes.Count)
        {
            ReadOnlySpan<Complexes> block = Block(first);
            values.Clear();
            int k = 0;
            foreach (int tone in Plan.Used)
            {
                Complexes sum = default;
                for (int end = k + Users; k < end; k++)
                    sum += block[k] * new Complex(x[k], x[streams + k]);
                values[tone] = sum * Norm;
            }
            Plan.Fourier.ToTime(values, work);
            for (int time = 0; time < tones; time++)
                Write(samples, time, first, Read(samples, time, first) + values[time]);
        }
        ArrayPool<Complexes>.Shared.Return(rented);
    }

    [MethodImpl(Compile.Hot)]
    public void ApplyTransposed(ReadOnlySpan<double> weights, Span<double> x)
    {
        int tones = Plan.Tones, streams = Streams;
        Complexes[] rented = ArrayPool<Complexes>.Shared.Rent(2 * tones + streams);
        Span<Complexes> values = rented.AsSpan(0, tones), work = rented.AsSpan(tones, tones);
        Span<Complexes> sums = rented.AsSpan(2 * tones, streams);
        sums.Clear();
        for (int first = 0; first < Antennas; first += Complexes.Count)
        {
            ReadOnlySpan<Complexes> block = Block(first);
            for (int time = 0; time < tones; time++)
                values[time] = Read(weights, time, first);
            Plan.Fourier.ToTones(values, work);
            int k = 0;
            foreach (int tone in Plan.Used)
            {
                Complexes heard = values[tone];
                for (int end = k + Users; k < end; k++)
                    sums[k] += block[k].Against(heard);
            }
        }
        for (int k = 0; k < streams; k++)
        {
            x[k] += Norm * Vector128.Sum(sums[k].Re.GetLower() + sums[k].Re.GetUpper());
            x[streams + k] += Norm * Vector128.Sum(sums[k].Im.GetLower() + sums[k].Im.GetUpper());
        }
        ArrayPool<Complexes>.Shared.Return(rented);
    }

    /// <summary>What four antennas hear on each used tone, by the unitary DFT. The work space is twice the tones.</summary>
    [MethodImpl(Compile.Hot)]
    public void Demodulate(ReadOnlySpan<double> samples, int first, Span<Complexes> heard, Span<Complexes> work)
    {
        Span<Complexes> values = work[..Plan.Tones];
        for (int time = 0; time < values.Length; time++)
            values[time] = Read(samples, time, first);
        Plan.Fourier.ToTones(values, work.Slice(Plan.Tones, Plan.Tones));
        double norm = Norm;
        for (int d = 0; d < heard.Length; d++)
            heard[d] = values[Plan.Used[d]] * norm;
    }

    [MethodImpl(Compile.Hot)]
    public void CopyColumn(int index, Span<double> column)
    {
        (int part, int stream) = Math.DivRem(index, Streams);
        var responsesOfStream = new Complexes[(Antennas + Complexes.Count - 1) / Complexes.Count];
        for (int block = 0; block < responsesOfStream.Length; block++)
            responsesOfStream[block] = responses[block * Streams + stream] * (part == 0 ? Norm : new Complex(0, Norm));
        int tone = Plan.Used[stream / Users];
        for (int time = 0, turn = 0; time < Plan.Tones; time++, turn = (turn + tone) % Plan.Tones)
        {
            Complex root = Plan.Fourier.Root(turn);
            for (int block = 0; block < responsesOfStream.Length; block++)
                Write(column, time, block * Complexes.Count, responsesOfStream[block] * root);
        }
    }

    public IChannelOperator Scaled(double factor) => this.WithUserGains([.. Enumerable.Repeat(factor, Users)]);

    public Channel ToDense()
    {
        if (dense is not null)
            return dense;
        if (Rows > Channel.MaxRows || Columns > Channel.MaxColumns)
            throw new ArgumentException(WhyTooLarge(this));
        double[] entries = new double[Rows * Columns], column = new double[Rows];
        for (int j = 0; j < Columns; j++)
        {
            CopyColumn(j, column);
            for (int i = 0; i < column.Length; i++)
                entries[i * Columns + j] = column[i];
        }
        return dense = new(Rows, Columns, entries, isComplex: true);
    }

    /// <summary>Frees what <see cref="ToDense"/> keeps. No other thread may be using the channel.</summary>
    public void ForgetDense() => dense = null;

    private static Complexes[] Allocate(TonePlan plan, int antennas, int users) =>
        GC.AllocateUninitializedArray<Complexes>((antennas + Complexes.Count - 1) / Complexes.Count * plan.Used.Length * users);

    [MethodImpl(Compile.Inline)]
    private static Complexes Gather(Channel matrix, int first, int user)
    {
        int antennas = matrix.Rows / 2;
        if (first + Complexes.Count <= antennas)
            return new(Down(matrix, first, user), Down(matrix, antennas + first, user));
        Span<double> parts = [0, 0, 0, 0, 0, 0, 0, 0];
        for (int lane = 0; lane < Math.Min(Complexes.Count, antennas - first); lane++)
        {
            parts[lane] = matrix.Row(first + lane)[user];
            parts[Complexes.Count + lane] = matrix.Row(antennas + first + lane)[user];
        }
        return new(Vector256.Create<double>(parts), Vector256.Create<double>(parts[Complexes.Count..]));
    }

    // Four entries of a column, from a row on.
    [MethodImpl(Compile.Inline)]
    private static Vector256<double> Down(Channel matrix, int row, int column)
    {
        int step = matrix.Columns;
        ReadOnlySpan<double> from = matrix.Entries[(row * step + column)..];
        return Vector256.Create(from[0], from[step], from[2 * step], from[3 * step]);
    }

    // An entry's two parts, turned by any angle, add up to at most √2 times what they do unturned.
    [MethodImpl(Compile.Hot)]
    private double BoundRowSums()
    {
        Vector256<double> largest = default;
        for (int first = 0; first < Antennas; first += Complexes.Count)
        {
            Vector256<double> sums = default;
            foreach (Complexes entry in Block(first))
                sums += Vector256.Abs(entry.Re) + Vector256.Abs(entry.Im);
            largest = Vector256.Max(largest, sums);
        }
        return Math.Sqrt(2) * Norm * Math.Max(Math.Max(largest[0], largest[1]), Math.Max(largest[2], largest[3]));
    }

    // Four antennas' samples at one time, from the real form.
    [MethodImpl(Compile.Inline)]
    private Complexes Read(ReadOnlySpan<double> samples, int time, int first)
    {
        int real = time * Antennas + first, imaginary = real + samples.Length / 2;
        if (first + Complexes.Count <= Antennas)
            return new(Vector256.Create(samples[real..]), Vector256.Create(samples[imaginary..]));
        Complexes values = default;
        for (int lane = 0; lane < Antennas - first; lane++)
            values = values.With(lane, new(samples[real + lane], samples[imaginary + lane]));
        return values;
    }

    [MethodImpl(Compile.Inline)]
    private void Write(Span<double> samples, int time, int first, Complexes values)
    {
        int real = time * Antennas + first, imaginary = real + samples.Length / 2;
        if (first + Complexes.Count <= Antennas)
        {
            values.Re.CopyTo(samples[real..]);
            values.Im.CopyTo(samples[imaginary..]);
            return;
        }
        for (int lane = 0; lane < Antennas - first; lane++)
            (samples[real + lane], samples[imaginary + lane]) = (values.Re[lane], values.Im[lane]);
    }
}
