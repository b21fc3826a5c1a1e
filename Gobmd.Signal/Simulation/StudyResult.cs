namespace Gobmd.Signal.Simulation;

/// <summary>The settings and counts of a study, or of one shard of it, finished or not. It is immutable.</summary>
public sealed class StudyResult
{
    internal StudyResult(StudySettings settings, Shard shard, PointCounts[] counts)
    {
        Settings = settings;
        Shard = shard;
        Counts = counts;
    }

    /// <summary>What the counts depend on.</summary>
    public StudySettings Settings { get; }

    /// <summary>The share of the trials that was counted.</summary>
    public Shard Shard { get; }

    /// <summary>Whether every SNR point has run to its end.</summary>
    public bool IsComplete => Array.TrueForAll(Counts, new StopRule(Settings, Shard).IsFinished);

    /// <summary>One for each detector and SNR, detector after detector.</summary>
    public IReadOnlyList<StudyPoint> Points => field ??=
    [
        .. from detector in Enumerable.Range(0, Settings.Detectors.Count)
           from point in Counts
           select new StudyPoint(Settings, point, detector),
    ];

    /// <summary>What a reader of the rates must be told. Show these wherever the rates are shown.</summary>
    public IReadOnlyList<string> Warnings => field ??= [.. StudyWarnings.Of(this)];

    /// <summary>Those of the <see cref="Warnings"/> that tell of trials that hit a limit.</summary>
    public IReadOnlyList<string> LimitWarnings => field ??= [.. StudyWarnings.OfLimits(this)];

    internal PointCounts[] Counts { get; }

    /// <summary>Reads the text of a result file.</summary>
    /// <exception cref="ArgumentException">The text is not a result file, or is damaged, or is of a later version.</exception>
    public static StudyResult FromJson(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return ResultFile.Read(json);
    }

    /// <summary>
    /// Joins all the finished shards of one study into the counts that a single run gives. Studies that differ only in their
    /// SNRs or detectors are joined too; what none of them ran is left for a run that resumes from the result.
    /// </summary>
    /// <exception cref="ArgumentException">Shards overlap, differ in other settings, or are missing or unfinished.</exception>
    public static StudyResult Merge(IEnumerable<StudyResult> shards)
    {
        ArgumentNullException.ThrowIfNull(shards);
        return StudyMerge.Of([.. shards.Select((shard, index) => (Require.Entry(index), shard))]);
    }

    /// <summary>The text of the result file, which the command-line tool reads too.</summary>
    public string ToJson() => ResultFile.Write(this);
}
