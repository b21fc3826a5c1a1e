using Gobmd.Files;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Wideband;

namespace Gobmd.Native;

/// <summary>
/// Tells whether a detector's real answers are LLRs in our sense. Any working detector mostly agrees with the matched filter on
/// the sign bits, so the sign and order under which it agrees best are the ones that it uses.
/// </summary>
/// <param name="name">The detector's.</param>
internal sealed class LlrConvention(string name)
{
    public const string Order =
        "LLRs are ordered as the real parts of all users, then the imaginary parts, each with its sign bit first. Off the QAM "
        + "grid they go user after user. With tones, the users of one tone come before those of the next.";

    private const string Sign = "An LLR is ln P(0)/P(1), so a positive one stands for a positive amplitude, or bit 0.";

    /// <summary>More would tell nothing new, and count as the detector's time.</summary>
    private const int MostProblems = 1024;

    /// <summary>So many true LLRs are never all 0 or 1, nor all between them.</summary>
    private const int ManyNumbers = 32;

    /// <summary>In standard deviations of a fair coin's lead, which chance reaches less than once in a million.</summary>
    private const double ClearLead = 5;

    /// <summary>The mean of ±1 for each sign bit that agrees or not. A detector that is no better than this is broken.</summary>
    private const double LeastAgreement = 0.2;

    private readonly Reading[] readings =
        [.. from order in Enum.GetValues<BitOrder>() from sign in (int[])[1, -1] select new Reading(order, sign)];

    private int problems;
    private long numbers, signBits;
    private bool areBits = true;
    private double least = double.PositiveInfinity, greatest = double.NegativeInfinity;

    private enum BitOrder
    {
        Ours,

        /// <summary>User after user, with the bits of the real and imaginary part in turn, as in 3GPP and Sionna.</summary>
        Alternating,

        /// <summary>User after user, with the real part's bits before the imaginary part's.</summary>
        PartAfterPart,
    }

    /// <summary>What the answers so far seem to be; null if nothing speaks against their being our LLRs.</summary>
    public string? Warning =>
        areBits && least < greatest ? BitsMessage
        : numbers >= ManyNumbers && LieInUnitInterval
            ? $"{name} returned only numbers from 0 to 1, which look like probabilities but were scored as LLRs. {Sign}"
        : readings.Where(IsClearlyBetter).MaxBy(reading => reading.Agreement) is Reading best ? Describe(best)
        : null;

    /// <summary>Whether further answers can no longer change the warning.</summary>
    public bool IsSettled => problems == MostProblems;

    private bool LieInUnitInterval => least >= 0 && greatest <= 1 && least < greatest;

    private string BitsMessage => $"{name} returned only 0 and 1, which are bits and not LLRs. "
        + $"Return complex symbols, or 1 - 2 * bits as LLRs; a code needs true LLRs to do well. {Order}";

    /// <summary>Takes one answer into account. Bits are refused at once, before a study's file keeps their counts.</summary>
    public void Add(DetectionProblem problem, double[] llr)
    {
        if (IsSettled)
            return;
        problems++;
        numbers += llr.Length;
        areBits &= !llr.AsSpan().ContainsAnyExcept(0, 1);
        least = Math.Min(least, llr.Min());
        greatest = Math.Max(greatest, llr.Max());
        if (areBits && least < greatest && numbers >= ManyNumbers)
            throw new BadInputException(BitsMessage);
        CompareWithMatchedFilter(problem, llr);
    }

    /// <summary>Positive for each entry of x whose first bit seems to be 0. It is rough, but suits every link.</summary>
    private static double[] MatchedFilter(DetectionProblem problem)
    {
        if (!problem.Modulation.IsGrid || ToneResponses.Of(problem) is not null)
        {
            int[] x = Detector.Mrc.Detect(problem.WithPrior([]).WithFixedSymbols([])).Symbols;
            return Array.ConvertAll(x, symbol => 1.0 - 2 * problem.Modulation.Bit(symbol, 0));
        }
        var sums = new double[problem.Channel.Columns];
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            double sample = problem.Bins[i] - problem.QuantizerOf(i).Thresholds.Length / 2.0;
            ReadOnlySpan<double> row = problem.Channel.Row(i);
            for (int j = 0; j < sums.Length; j++)
                sums[j] += row[j] * sample;
        }
        return sums;
    }

    private void CompareWithMatchedFilter(DetectionProblem problem, double[] llr)
    {
        double[] matched = MatchedFilter(problem);
        int users = TrialShape.Of(problem).Streams, bits = llr.Length / matched.Length;
        signBits += matched.Length;
        for (int j = 0; j < matched.Length; j++)
        {
            (int part, int user) = Math.DivRem(j, users);
            int expected = Math.Sign(matched[j]), ours = expected * Math.Sign(llr[j * bits]);
            foreach (Reading reading in readings)
            {
                int place = reading.Order switch
                {
                    _ when !problem.Modulation.IsGrid => j * bits,
                    BitOrder.Ours => j * bits,
                    BitOrder.Alternating => 2 * user * bits + part,
                    _ => (2 * user + part) * bits,
                };
                int agreement = reading.Sign * expected * Math.Sign(llr[place]);
                reading.Agreement += agreement;
                reading.Lead += Math.Sign(agreement - ours);
                reading.Differences += agreement == ours ? 0 : 1;
            }
        }
    }

    private bool IsClearlyBetter(Reading reading) =>
        reading.Lead > ClearLead * Math.Sqrt(reading.Differences) && reading.Agreement > LeastAgreement * signBits;

    private string Describe(Reading reading) => reading switch
    {
        { Order: BitOrder.Ours } =>
            $"The LLRs of {name} seem to have the opposite sign, as Sionna's do, so its rates are wrong. {Sign} Negate them.",
        { Sign: 1 } => $"The LLRs of {name} seem to be in another bit order, user after user, so its rates are wrong. {Order}",
        _ => $"The LLRs of {name} seem to have the opposite sign and another bit order, user after user, as Sionna's do, "
            + $"so its rates are wrong. {Sign} {Order}",
    };

    /// <summary>One way to read the answers, with its score.</summary>
    private sealed record Reading(BitOrder Order, int Sign)
    {
        /// <summary>The sign bits that agree with the matched filter, less those that do not.</summary>
        public long Agreement { get; set; }

        /// <summary>The sign bits that it reads otherwise than we do.</summary>
        public long Differences { get; set; }

        /// <summary>Those of the differences in which it is right, less those in which we are.</summary>
        public long Lead { get; set; }
    }
}
