using Gobmd.Signal.Coding;
using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>The settings of a study, beside those of its link and its detectors.</summary>
internal static class StudyTables
{
    // The squared bit errors of this many trials of the largest problem still fit a long.
    private const double MaxTrials = 1e11;

    /// <summary>A result file holds each of these under its name.</summary>
    public static SettingTable<Study> Counting { get; } = new SettingTable<Study>(new(new(1, 1), [0, 5, 10, 15, 20], []))
        .Numbers("snr", "SNRs in dB: numbers and FIRST:STEP:LAST ranges.",
            study => study.SnrsDb, (study, values) => study with { SnrsDb = values })
        .Long("trials", "T", "The most trials at each SNR.",
            study => study.Trials, (study, value) => study with { Trials = value }, SettingRule.Between(1, MaxTrials))
        .Long("errors", "E", "Stop an SNR once every detector has made E vector errors, or with `code` block errors.",
            study => study.ErrorTarget, (study, value) => study with { ErrorTarget = value }, SettingRule.AtLeast(1))
        .Long("seed", "S", "Chooses the draws.", study => study.Seed, (study, value) => study with { Seed = value })
        .Text("code", "ldpc:K,N", "Each user sends K bits as N in a trial, with the 5G NR LDPC code.",
            study => study.Code?.ToString(), (study, text) => study with { Code = LdpcCode.Parse(text) })
        .Int("block", "L", "With `code`: hold the channel, and its pilots, for L symbols.",
            study => study.BlockLength, (study, value) => study with { BlockLength = value }, SettingRule.AtLeast(1))
        .Int("iterations", "I", "With `code`: the most iterations of the sum-product decoder.",
            study => study.Iterations, (study, value) => study with { Iterations = value }, SettingRule.Between(1, 1000));

    public static SettingTable<StudyOptions> Running { get; } = new SettingTable<StudyOptions>(new())
        .Int("threads", "N", "Threads (all cores unless set). Counts do not depend on it.",
            options => options.Threads, (options, value) => options with { Threads = value }, SettingRule.Threads)
        .Int("batch-size", "B", "The most problems that a detector of your own gets at once. Counts do not depend on it.",
            options => options.BatchSize, (options, value) => options with { BatchSize = value }, SettingRule.Between(1, 1e6))
        .Text("shard", "I/COUNT", "Run one share of the trials; I counts from 0.",
            options => options.Shard.ToString(), (options, text) => options with { Shard = Shard.Parse(text) });
}
