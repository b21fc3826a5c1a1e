using System.Diagnostics;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Simulation;

/// <summary>Some consecutive trials of one point, which one thread draws and gives to the detectors that lack them.</summary>
internal sealed class TrialRun(PointLedger ledger, PointCounts start, long first, int count)
{
    private readonly List<Trial> held = [];
    private volatile IDetector? atWork;
    private long atWorkSince;

    public PointLedger Ledger => ledger;

    /// <summary>The position of the first trial among the shard's.</summary>
    public long First => first;

    public int Count => count;

    /// <summary>For each detector; null for one that has counted these trials before.</summary>
    public Counts?[] Sums { get; } = Array.ConvertAll(start.Detectors, series => series.Trials > first ? null : Counts.Zero);

    public double Seconds { get; set; }

    /// <summary>The trials that wait for the batch detectors.</summary>
    public IReadOnlyList<Trial> Held => held;

    /// <summary>The trial in hand, if a detector has spent this long on it. For any thread.</summary>
    public SlowTrial? SlowerThan(TimeSpan patience)
    {
        // In the opposite order to the writes, so that no detector is charged with the time of the one before.
        IDetector? detector = atWork;
        TimeSpan time = Stopwatch.GetElapsedTime(Volatile.Read(ref atWorkSince));
        return detector is not null && time >= patience ? new(detector, start.SnrDb, time) : null;
    }

    /// <summary>Draws the trials and runs all but the batch detectors; scores them too, unless they are to be held.</summary>
    public void Detect(Study study, CodedLink? coded, Shard shard, bool hold, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        // Those that count come first. Of the others, the fastest exact one is enough to show the optimum.
        int[] order =
        [
            .. Enumerable.Range(0, Sums.Length).Where(d => study.Detectors[d] is not IBatchDetector)
                .OrderBy(d => Sums[d] is null ? start.Detectors[d].Total.Seconds / start.Detectors[d].Trials : -1),
        ];
        for (long position = first; position < first + count; position++)
        {
            var trial = new Trial(study, coded, start.SnrDb, shard.Trial(position), Sums);
            foreach (int detector in order)
            {
                if (!trial.Needs(detector))
                    continue;
                Volatile.Write(ref atWorkSince, Stopwatch.GetTimestamp());
                atWork = study.Detectors[detector];
                trial.Detect(detector, cancellation);
                atWork = null;
            }
            if (hold)
                held.Add(trial);
            else
                trial.AddUp();
        }
        Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
    }

    public void ScoreHeld()
    {
        held.ForEach(trial => trial.AddUp());
        held.Clear();
    }
}
