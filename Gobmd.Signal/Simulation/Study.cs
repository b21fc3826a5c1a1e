using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// A Monte-Carlo study of error rates. Every detector and SNR sees the same draws, and counts depend on the seed alone.
/// On a wideband link, a vector is a whole OFDM symbol.
/// </summary>
/// <param name="Link">Where the problems come from.</param>
/// <param name="SnrsDb">The SNR points, E‖Hx‖²/E‖v‖² in dB.</param>
/// <param name="Detectors">The detectors to compare.</param>
public sealed record Study(Link Link, IReadOnlyList<double> SnrsDb, IReadOnlyList<IDetector> Detectors)
{
    internal const int DefaultIterations = 20;

    /// <summary>The most trials at each SNR; 1,000 unless set.</summary>
    public long Trials { get; init; } = 1000;

    /// <summary>
    /// Stop an SNR point early once every detector has made this many vector errors, or block errors if there is a
    /// <see cref="Code"/>. The rule is checked after 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 120… trials.
    /// </summary>
    public long? ErrorTarget { get; init; }

    /// <summary>Chooses the draws; 1 unless set.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>With a code, a trial is one codeword from each user, decoded from each detector's LLRs.</summary>
    public LdpcCode? Code { get; init; }

    /// <summary>With a <see cref="Code"/>: the symbol times for which a channel and its pilots hold; 1 unless set.</summary>
    public int BlockLength { get; init; } = 1;

    /// <summary>With a <see cref="Code"/>: the decoder's most iterations; 20 unless set.</summary>
    public int Iterations { get; init; } = DefaultIterations;

    internal int VectorsPerTrial => Code is null ? 1 : CodedLink.VectorCount(Link, Code);

    internal int ChannelsPerTrial => (VectorsPerTrial - 1) / BlockLength + 1;

    /// <summary>
    /// Runs the study. Cancellation does not throw, but returns the counts so far, from which a run can resume.
    /// </summary>
    /// <exception cref="ArgumentException">A setting is invalid, or does not fit the result to resume.</exception>
    /// <exception cref="NotSupportedException">A detector lacks a feature that the link uses, or LLRs for the code.</exception>
    public StudyResult Run(StudyOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new StudyOptions();
        StudySettings settings = Check(options);
        StudyResult start = StudyGrowth.Start(settings, options.Shard, options.Resume, Link);
        return new StudyRunner(this, start, options).Run(cancellationToken);
    }

    /// <summary>Refuses all that would stop the run, and gives the settings that its result will have.</summary>
    internal StudySettings Check(StudyOptions options)
    {
        if (HasNull() || options.Shard is null)
            throw Require.Fault($"One of the study's link, SNRs, detectors and shard is null.");
        StudyTables.Running.Check(options);
        StudySettings settings = StudySettings.Of(this);
        foreach (double snrDb in SnrsDb)
            RequireDrawable(snrDb);
        RequireDetectorSupport();
        if (options.Resume is not null && StudyGrowth.Obstacle(options.Resume, settings, options.Shard) is string obstacle)
            throw Require.Fault($"The counts to resume were made with other settings: {obstacle}");
        return settings;
    }

    private bool HasNull() => Link is null || SnrsDb is null || Detectors?.Contains(null) != false;

    private void RequireDetectorSupport()
    {
        DetectionProblem sample = Link.Draw(SnrsDb[0], Seed, 0).Problem;
        foreach (IDetector detector in Detectors)
        {
            if (Code is not null && detector is IBound)
                throw new NotSupportedException($"{detector.Name} bounds only uncoded links, so it does not go with `code`.");
            if (Code is not null && !detector.GivesLlr)
                throw new NotSupportedException($"{detector.Name} gives no LLRs, which `code` needs.");
            detector.RequireSupport(sample);
        }
    }

    private void RequireDrawable(double snrDb)
    {
        // Far enough inside DetectionProblem.LargestRatio that no later draw is refused.
        if (!(Math.Abs(snrDb) <= 200))
            throw Require.Fault($"A study's SNRs must lie between -200 and 200 dB, but one is {snrDb}.");
        Link.Draw(snrDb, Seed, 0);
    }
}

/// <summary>How to run a <see cref="Study"/>. Nothing here changes the counts of the whole study.</summary>
public sealed record StudyOptions
{
    /// <summary>All cores unless set.</summary>
    public int? Threads { get; init; }

    /// <summary>The share of the trials to run; <see cref="StudyResult.Merge"/> joins the shares.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>
    /// The most problems that an <see cref="IBatchDetector"/> gets at once; unless set, 1,024 or as many as fill 64 MB.
    /// Wideband problems are never more than fill 512 MB.
    /// </summary>
    public int? BatchSize { get; init; }

    /// <summary>
    /// The counts of an earlier run of the same shard, to go on from. It may have had fewer trials, SNRs or detectors.
    /// </summary>
    public StudyResult? Resume { get; init; }

    /// <summary>
    /// Called once on the calling thread, when the study has been checked and before any trial, with the counts that it starts
    /// from.
    /// </summary>
    public Action<StudyResult>? Started { get; init; }

    /// <summary>
    /// Given the counts so far, on the calling thread: at the start, about every 30 seconds or sooner, and at the end,
    /// also if a detector throws.
    /// </summary>
    public Action<StudyResult>? Save { get; init; }

    /// <summary>Told about four times a second how the run stands, on the calling thread.</summary>
    public IProgress<StudyProgress>? Progress { get; init; }

    /// <summary>How long a detector may spend on one trial before <see cref="Progress"/> is told of it.</summary>
    internal TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(5);
}
