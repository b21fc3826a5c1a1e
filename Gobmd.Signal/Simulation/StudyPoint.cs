using System.Text.Json.Nodes;

namespace Gobmd.Signal.Simulation;

/// <summary>How one detector did at one SNR.</summary>
public sealed class StudyPoint
{
    private readonly StudySettings settings;
    private readonly Counts counts;

    internal StudyPoint(StudySettings settings, PointCounts point, int detector)
    {
        (this.settings, counts) = (settings, point.Detectors[detector].Shown);
        Detector = settings.Detectors[detector].Name;
        (SnrDb, Noise, Trials) = (point.SnrDb, Noise.FromSigma(point.Sigma), counts.Trials);
    }

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>E‖Hx‖²/E‖v‖² in dB.</summary>
    public double SnrDb { get; }

    /// <summary>The noise level at this SNR.</summary>
    public Noise Noise { get; }

    /// <summary>The trials counted.</summary>
    public long Trials { get; }

    /// <summary>Errors in the Gray bits.</summary>
    public ErrorRate Bits => field ??= new(counts.BitErrors, counts.BitErrorSquares, Trials, settings.BitsPerTrial);

    /// <summary>Errors in the users' complex symbols.</summary>
    public ErrorRate Symbols => field ??= new(counts.SymbolErrors, counts.SymbolErrorSquares, Trials, settings.SymbolsPerTrial);

    /// <summary>Trials with any error.</summary>
    public ErrorRate Vectors => field ??= new(counts.VectorErrors, counts.VectorErrors, Trials, 1);

    /// <summary>
    /// Trials in which the detector hit a limit. Its answers there are counted, so above zero the rates are not ML's.
    /// </summary>
    public long Limited => counts.Limited;

    /// <summary>Trials in which an exact detector of the study proved the optimum.</summary>
    public long Compared => counts.Compared;

    /// <summary>
    /// Those of <see cref="Compared"/> in which this detector's x was optimal too: on ln f where f is below 1.
    /// </summary>
    public long ReachedOptimum => counts.ReachedOptimum;

    /// <summary>The mean wall-clock time of one detection on one thread, in seconds; zero without trials.</summary>
    public double SecondsPerDetection => Trials == 0 ? 0 : counts.Seconds / Trials;

    /// <summary>
    /// E‖Ĥ − H‖²/E‖H‖² of the channel that the detectors were given: measured with pilots, and otherwise the link's setting.
    /// </summary>
    public double EstimationMse =>
        settings.Plan.Link.EstimationError + (Trials == 0 ? 0 : (double)(counts.EstimationErrors / Trials));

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
        foreach (RateKind kind in RateKind.All)
        {
            ErrorRate rate = kind.Of(this);
            row[$"{kind.Unit}s"] = rate.Total;
            row[$"{kind.Unit}Errors"] = rate.Errors;
            row[kind.Key] = rate.Total > 0 ? rate.Value : null;
            row[$"{kind.Key}StandardError"] = rate.Errors > 0 ? rate.StandardError : null;
            row[$"{kind.Key}Lower"] = rate.Lower;
            row[$"{kind.Key}Upper"] = rate.Upper;
        }
        row["limited"] = Limited;
        row["compared"] = Compared;
        row["reachedOptimum"] = ReachedOptimum;
        row["secondsPerDetection"] = SecondsPerDetection;
        row["estimationMse"] = Trials > 0 ? EstimationMse : null;
        return row;
    }
}
