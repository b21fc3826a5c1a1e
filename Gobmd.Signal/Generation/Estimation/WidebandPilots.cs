using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>
/// Estimates a wideband H from OFDM symbols of pilots: by least squares on each tone of the Bussgang readings, and then by a
/// <see cref="DelayFilter"/> across the tones. The distortion is taken as white.
/// </summary>
/// <remarks>
/// On each tone the users send the columns of a DFT matrix, as on a narrowband link. Fixed random QPSK factors, one for each
/// tone and user and one for each tone and time, keep those orthogonal and make the samples noise-like, not a pulse.
/// </remarks>
internal sealed class WidebandPilots : IChannelEstimation
{
    // The noise on this many tones varies about as much as one more entry of H does.
    private const int TonesPerEntry = 16;

    // However large a channel is, it tells little of the others in a set whose powers differ.
    private const int FewestSteadyChannels = 2, FewestOtherChannels = 64;

    private static readonly Complex[] QuarterTurns = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];

    private readonly Link link;
    private readonly Receiver receiver;
    private readonly TonePlan plan, delayPlan;
    private readonly int delays;
    private readonly double entryPower, energy;
    private readonly Group[] groups;
    private readonly double[] errorShares;

    public WidebandPilots(Link link, Receiver receiver, TonePlan plan)
    {
        this.link = link;
        this.receiver = receiver;
        this.plan = plan;
        ChannelSource source = link.Source;
        entryPower = source.EntryPower;
        energy = 2 * link.Modulation.EnergyPerDimension;
        (delayPlan, double[] shares) = source.Delays(plan, link.Taps);
        delays = shares.Length;
        groups = receiver.ForEachAntenna(antennas => Prepare(antennas.FrontEnd, source, shares));
        errorShares = link.TrustEstimate ? new double[link.Antennas] : MeasureErrors(source);
    }

    public (IChannelOperator Known, double Error) Estimate(IChannelOperator channel, TrialRandom random)
    {
        var truth = (ToneChannel)channel;
        ToneChannel known = Estimate(truth, random);
        return (known, known.MeanSquareGap(truth) / entryPower);
    }

    // The error lies on the used tones alone, and white noise must be as strong there.
    public double NoiseShare(int antenna) => errorShares[antenna] * plan.Tones / plan.Used.Length;

    private Group Prepare(FrontEnd frontEnd, ChannelSource source, double[] shares)
    {
        var readings = new BinReadings(frontEnd);
        double disturbance = frontEnd.Noise.N0 + 2 * frontEnd.InputPower * Math.Max(readings.Distortion, 0);
        double[] powers = [.. Enumerable.Range(0, link.Users).Select(source.UserPower)];
        Dictionary<double, DelayFilter> filters = powers.Distinct().ToDictionary(power => power, power =>
            new DelayFilter(delayPlan, Array.ConvertAll(shares, share => share * power), disturbance / (link.Pilots * energy)));
        return new(readings.Values, Array.ConvertAll(powers, power => filters[power]));
    }

    private double[] MeasureErrors(ChannelSource source)
    {
        int entries = link.Antennas * link.Users * Math.Max(link.Taps, plan.Used.Length / TonesPerEntry);
        double[] errors = new double[link.Antennas], powers = new double[link.Antennas];
        var random = new TrialRandom(0, 0, CoherenceBlock.MeasuringStream);
        int fewest = link.Channels.Source.HasSteadyPower ? FewestSteadyChannels : FewestOtherChannels;
        for (int count = Math.Max(EstimateSums.Entries / entries, fewest); count > 0; count--)
        {
            ToneChannel truth = source.Draw(link.Shape, plan, random);
            DoubleKernels.AddScaled(errors, 1, Estimate(truth, random).Plus(-1, truth).AntennaPowers());
            DoubleKernels.AddScaled(powers, 1, truth.AntennaPowers());
        }
        return receiver.ForEachAntenna(group =>
        {
            double power = powers.Skip(group.First).Take(group.Count).Sum();
            return power > 0 ? errors.Skip(group.First).Take(group.Count).Sum() / power : 1;
        });
    }

    [MethodImpl(Compile.Hot)]
    private ToneChannel Estimate(ToneChannel truth, TrialRandom random)
    {
        var responses = new Complexes[truth.Responses.Length];
        double[] pilots = new double[truth.Columns], samples = new double[truth.Rows];
        for (int time = 0; time < link.Pilots; time++)
        {
            SetPilots(time, pilots);
            receiver.FrontEnd.FillNoise(samples, random);
            double[] dither = receiver.FrontEnd.HasDither ? receiver.FrontEnd.DrawDither(samples.Length, random) : [];
            truth.Apply(pilots, samples);
            Read(receiver.Convert(samples, dither), dither, samples);
            Correlate(truth, samples, pilots, responses);
        }
        LimitDelay(responses);
        return new(plan, link.Antennas, link.Users, responses);
    }

    [MethodImpl(Compile.Hot)]
    private void SetPilots(int time, double[] pilots)
    {
        TrialRandom ofUsers = new(0, 0, CoherenceBlock.PilotStream), ofTime = new(0, time + 1, CoherenceBlock.PilotStream);
        var column = new Complex[link.Users];
        for (int user = 0; user < column.Length; user++)
        {
            (double sin, double cos) = double.SinCosPi(0.25 - 2.0 * (time * (user + 1) % link.Pilots) / link.Pilots);
            column[user] = Math.Sqrt(energy) * new Complex(cos, sin);
        }
        for (int k = 0, streams = pilots.Length / 2; k < streams;)
        {
            int turns = ofTime.NextIndex(4);
            foreach (Complex entry in column)
            {
                Complex pilot = entry * QuarterTurns[(turns + ofUsers.NextIndex(4)) % 4];
                pilots[streams + k] = pilot.Imaginary;
                pilots[k++] = pilot.Real;
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Read(int[] bins, double[] dither, double[] readings)
    {
        for (int i = 0; i < bins.Length;)
        {
            foreach (Group group in groups)
            {
                readings[i] = group.Readings[bins[i]] + (dither.Length > 0 ? dither[i] : 0);
                i++;
            }
        }
    }

    // Adds this symbol's part of the least-squares estimate of each H_d.
    [MethodImpl(Compile.Hot)]
    private void Correlate(ToneChannel layout, double[] readings, double[] pilots, Complexes[] responses)
    {
        int streams = pilots.Length / 2;
        Complexes[] heard = new Complexes[plan.Used.Length], work = new Complexes[2 * plan.Tones];
        for (int first = 0, place = 0; first < link.Antennas; first += Complexes.Count)
        {
            layout.Demodulate(readings, first, heard, work);
            for (int d = 0, k = 0; d < heard.Length; d++)
            {
                Complexes share = heard[d] * (1 / (link.Pilots * energy));
                for (int end = k + link.Users; k < end; k++)
                    responses[place++] += share * new Complex(pilots[k], -pilots[streams + k]);
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void LimitDelay(Complexes[] responses)
    {
        (int users, int used) = (link.Users, plan.Used.Length);
        Complexes[] values = new Complexes[delayPlan.Tones], work = new Complexes[delayPlan.Tones];
        var taps = new double[2 * delays];
        for (int first = 0; first < link.Antennas; first += Complexes.Count)
        {
            Span<Complexes> block = responses.AsSpan(first / Complexes.Count * used * users);
            for (int user = 0; user < users; user++)
            {
                Array.Clear(values);
                for (int d = 0; d < used; d++)
                    values[delayPlan.Used[d]] = block[d * users + user];
                delayPlan.Fourier.ToTime(values, work);
                values.AsSpan(delays).Clear();
                for (int lane = 0; lane < Math.Min(Complexes.Count, link.Antennas - first); lane++)
                {
                    for (int l = 0; l < delays; l++)
                        (taps[2 * l], taps[2 * l + 1]) = (values[l].Re[lane], values[l].Im[lane]);
                    groups[first + lane].Filters[user].Apply(taps);
                    for (int l = 0; l < delays; l++)
                        values[l] = values[l].With(lane, new(taps[2 * l], taps[2 * l + 1]));
                }
                delayPlan.Fourier.ToTones(values, work);
                for (int d = 0; d < used; d++)
                    block[d * users + user] = values[delayPlan.Used[d]];
            }
        }
    }

    // The value of each bin, and the filter of each user.
    private sealed record Group(double[] Readings, DelayFilter[] Filters);
}
