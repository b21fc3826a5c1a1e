using System.Text.Json.Nodes;
using Gobmd.Files.Formats.Streams;
using Gobmd.Milp;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Simulation;

namespace Gobmd.Files.Studies;

/// <summary>Result files on disk. One is replaced whole or not at all, and one of another study is left alone.</summary>
public static class StudyFile
{
    private const long LargestFile = 256 << 20;

    /// <summary>Reads a result file.</summary>
    public static StudyResult Read(string path)
    {
        if (!File.Exists(path))
            throw new BadInputException($"There is no result file {path}.");
        if (new FileInfo(path).Length > LargestFile)
            throw new BadInputException($"{path} is over {LargestFile >> 20} MiB, too large to be a study's result file.");
        try
        {
            // On Windows, any less sharing would keep a running study from replacing the file.
            using FileStream file = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var reader = new StreamReader(file);
            string text = reader.ReadToEnd();
            return Placeholder.Describe(text.TrimStart()) is string what
                ? throw new BadInputException($"It is {what}")
                : StudyResult.FromJson(text);
        }
        catch (ArgumentException fault)
        {
            throw new BadInputException($"{path}: {fault.Message}", fault);
        }
    }

    /// <summary>
    /// Runs a study and keeps its counts in a file. If the file holds part of the study, only what is missing is run.
    /// </summary>
    /// <param name="study">It may have more trials, SNRs or detectors than the file.</param>
    /// <param name="path">The result file, which messages call `out`.</param>
    /// <param name="options">Its <see cref="StudyOptions.Save"/> is called after each time that the file is written.</param>
    /// <param name="tell">Told what is taken from the file, what has to run again, and when a save fails.</param>
    /// <param name="cancellationToken">Ends the run with the counts so far.</param>
    /// <exception cref="IOException">The last save failed. The message says where the counts are.</exception>
    public static StudyResult Run(
        Study study, string path, StudyOptions? options = null, Action<string>? tell = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(study);
        options ??= new StudyOptions();
        if (Path.GetExtension(path)?.ToUpperInvariant() is ".CSV" or ".MAT" or ".NPZ")
            throw new BadInputException($"`out` {path}: the result file is JSON. Name it .json, and use `csv` for a table.");
        AtomicFile.RequireWritable(path);
        StudySettings settings = study.Check(options);
        StudyResult? stored = ReadPartOf(path, settings, options.Shard);
        StudyResult start = StudyGrowth.Start(settings, options.Shard, stored ?? options.Resume, study.Link);
        if (stored is not null && tell is not null)
            TellOfResuming(path, study, stored, start, tell);
        var saver = new StudySaver(path, Path.GetTempPath(), options.Save, tell);
        try
        {
            return new StudyRunner(study, start, options with { Save = saver.Save }).Run(cancellationToken);
        }
        finally
        {
            saver.Finish();
        }
    }

    /// <summary>Joins result files, as <see cref="StudyResult.Merge"/> does.</summary>
    /// <param name="paths">The files.</param>
    /// <param name="target">Where to write the result, if anywhere. A file there must hold no more than part of it.</param>
    public static StudyResult Merge(IEnumerable<string> paths, string? target = null)
    {
        StudyResult merged = StudyMerge.Of([.. paths.Select(path => (path, Read(path)))]);
        if (target is null)
            return merged;
        StudyResult? stored = ReadPartOf(target, merged.Settings, merged.Shard);
        if (stored is not null && StudyGrowth.WouldLoseCounts(stored, merged))
            throw new BadInputException($"{target} holds counts that the merged files lack. It was left alone; merge it too.");
        AtomicFile.WriteText(target, StudySaver.TextOf(merged));
        return merged;
    }

    /// <summary>Writes rows such as <see cref="StudyPoint.ToRow"/> gives as CSV. All have the keys of the first.</summary>
    public static void WriteCsv(string path, IEnumerable<JsonObject> rows)
    {
        JsonObject[] all = [.. rows];
        IEnumerable<IEnumerable<string>> lines =
        [
            .. all.Take(1).Select(row => row.Select(entry => UserText.CsvCell(entry.Key))),
            .. all.Select(row => row.Select(entry => Cell(entry.Value))),
        ];
        AtomicFile.WriteText(path, string.Concat(lines.Select(cells => string.Join(",", cells) + "\n")));

        static string Cell(JsonNode? value) =>
            value is null ? "" : value.AsValue().TryGetValue(out string? text) ? UserText.CsvCell(text) : value.ToJsonString();
    }

    // Null if the file is absent or empty.
    private static StudyResult? ReadPartOf(string path, StudySettings settings, Shard shard)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
            return null;
        StudyResult earlier = Read(path);
        return StudyGrowth.Obstacle(earlier, settings, shard) is string obstacle
            ? throw new BadInputException($"{path} holds other settings: {obstacle} It was left alone; choose another `out`.")
            : earlier;
    }

    private static void TellOfResuming(string path, Study study, StudyResult stored, StudyResult start, Action<string> tell)
    {
        long trials = stored.Counts.Sum(point => point.MostShownTrials);
        IEnumerable<string> own = study.Detectors.Where(IsUsersCode).Select(detector => detector.Name);
        string[] kept = [.. stored.Settings.Detectors.Select(detector => detector.Name).Intersect(own)];
        string caveat = kept is [] ? "" : $" Its counts of {string.Join(", ", kept)} are kept, even if the code has changed.";
        tell(FormattableString.Invariant($"Resuming from {path}, which holds {trials:N0} trials.{caveat}"));
        foreach (string note in StudyWarnings.OfResuming(start))
            tell(note);
    }

    private static bool IsUsersCode(IDetector detector) =>
        detector.GetType().Assembly != typeof(Detector).Assembly && detector.GetType().Assembly != typeof(ExactDetector).Assembly;
}
