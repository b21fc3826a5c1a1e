using System.Text.Json.Nodes;

namespace Gobmd.Signal.Simulation;

/// <summary>How one detector did at one SNR.</summary>
public sealed class StudyPoint
{
    private readonly StudySettings settings;
    private readonly Counts counts;
    private readonly bool isExact;

    internal StudyPoint(StudySettings settings, PointCounts point, int detector)
    {
        this.settings = settings;
        counts = point.Detectors[detector].Shown;
        Detector = settings.Detectors[detector].Name;
        IsBound = settings.Detectors[detector].Bound;
        isExact = settings.Detectors[detector].Exact;
        SnrDb = point.SnrDb;
        Noise = Noise.FromSigma(point.Sigma);
        Trials = counts.Trials;
    }

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>
    /// Whether <see cref="Bits"/> is a lower bound for every detector, as that of <c>floor</c> is. The other rates are then
    /// empty, with a <see cref="ErrorRate.Total"/> of zero.
    /// </summary>
    public bool IsBound { get; }

    /// <summary>E‖Hx‖²/E‖v‖² in dB.</summary>
    public double SnrDb { get; }

    /// <summary>The noise level at this SNR.</summary>
    public Noise Noise { get; }

    /// <summary>The trials counted.</summary>
    public long Trials { get; }

    /// <summary>Errors in the Gray bits, before any decoding.</summary>
    public ErrorRate Bits => field ??= new(counts.BitErrors, counts.BitErrorSquares, Trials, settings.BitsPerTrial);

    /// <summary>Errors in the users' complex symbols.</summary>
    public ErrorRate Symbols => field ??= UnlessBound(counts.SymbolErrors, counts.SymbolErrorSquares, settings.SymbolsPerTrial);

    /// <summary>Vectors with any error. Without a code, a trial is one vector.</summary>
    public ErrorRate Vectors => field ??= UnlessBound(counts.VectorErrors, VectorErrorSquares, VectorsPerTrial);

    /// <summary>
    /// The vectors in which ML is known to err, which are all of <see cref="Vectors"/> unless some hit a limit. ML's vector error
    /// rate is at least this one, and with a known channel at most that one. Null if the detector is not exact, or an earlier
    /// release stored counts that do not tell.
    /// </summary>
    /// <remarks>With a code, the spread between trials is taken to be the most that the stored sums allow.</remarks>
    public ErrorRate? MlVectorsAtLeast => field ??= isExact && counts.KnownMlErrors is long errors
        ? new(errors, Math.Min(VectorErrorSquares, errors * VectorsPerTrial), Trials, VectorsPerTrial)
        : null;

    /// <summary>The users' messages with any error after decoding; null without a code.</summary>
    public ErrorRate? Blocks => field ??= settings.Code is null
        ? null
        : new(Decoded.BlockErrors, Decoded.BlockErrorSquares, Trials, settings.CountedUsers);

    /// <summary>Errors in the message bits after decoding; null without a code.</summary>
    public ErrorRate? DecodedBits => field ??= settings.Code is { MessageBits: int bits }
        ? new(Decoded.DecodedBitErrors, Decoded.DecodedBitErrorSquares, Trials, settings.CountedUsers * bits)
        : null;

    /// <summary>
    /// Vectors at which the detector hit a limit. Its answers there are counted, so above zero the rates are not ML's.
    /// </summary>
    public long Limited => counts.Limited;

    /// <summary>Vectors for which an exact detector of the study proved the optimum.</summary>
    public long Compared => counts.Compared;

    /// <summary>
    /// Those of <see cref="Compared"/> in which this detector's x was optimal too: on ln f where f is below 1.
    /// </summary>
    public long ReachedOptimum => counts.ReachedOptimum;

    /// <summary>The mean wall-clock time of one detection on one thread, in seconds; zero without trials.</summary>
    public double SecondsPerDetection => Trials == 0 ? 0 : counts.Seconds / Trials / VectorsPerTrial;

    /// <summary>
    /// E‖Ĥ − H‖²/E‖H‖² of the channel that the detectors were given: measured with pilots, and otherwise the link's setting.
    /// Zero for a bound, which is given the true channel.
    /// </summary>
    public double EstimationMse =>
        IsBound ? 0 : settings.EstimationError + (Trials == 0 ? 0 : (double)(counts.EstimationErrors / Trials));

    private int VectorsPerTrial => settings.Plan.VectorsPerTrial;

    private long VectorErrorSquares => counts.Coded?.VectorErrorSquares ?? counts.VectorErrors;

    private CodedCounts Decoded => counts.Coded ?? new(0, 0, 0, 0, 0);

    /// <summary>The point as a flat record: one line of <c>gobmd simulate --json</c>.</summary>
    public JsonObject ToRow()
    {
        var row = new JsonObject
        {
            ["detector"] = Detector,
            ["snrDb"] = SnrDb,
            ["sigma"] = Noise.Sigma,
            ["N0"] = Noise.N0,
            ["trials"] = Trials,
        };
        AddRates(row, settings.Rates.Where(kind => !kind.NeedsCode));
        row["limited"] = Limited;
        row["compared"] = Compared;
        row["reachedOptimum"] = ReachedOptimum;
        row["secondsPerDetection"] = SecondsPerDetection;
        row["estimationMse"] = Trials > 0 && !IsBound ? EstimationMse : null;
        // Last, so that the other columns of a CSV file keep their places.
        AddRates(row, settings.Rates.Where(kind => kind.NeedsCode));
        row["mlVectorErrorsAtLeast"] = MlVectorsAtLeast?.Errors;
        return row;
    }

    private ErrorRate UnlessBound(long errors, long errorSquares, int perTrial) =>
        IsBound ? new(0, 0, 0, perTrial) : new(errors, errorSquares, Trials, perTrial);

    private void AddRates(JsonObject row, IEnumerable<RateKind> kinds)
    {
        foreach (RateKind kind in kinds)
        {
            ErrorRate? rate = IsBound && kind != RateKind.Bit ? null : kind.Of(this);
            row[$"{kind.Unit}s"] = rate?.Total;
            row[$"{kind.Unit}Errors"] = rate?.Errors;
            row[kind.Key] = rate?.Total > 0 ? rate.Value : null;
            row[$"{kind.Key}StandardError"] = rate?.Errors > 0 ? rate.StandardError : null;
            row[$"{kind.Key}Lower"] = rate?.Lower;
            row[$"{kind.Key}Upper"] = rate?.Upper;
        }
    }
}
