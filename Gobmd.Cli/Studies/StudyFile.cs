using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>Result files on disk.</summary>
internal static class StudyFile
{
    private const long LargestFile = 256 << 20;

    public static StudyResult Read(string path)
    {
        if (!File.Exists(path))
            throw new BadInputException($"There is no result file {path}.");
        if (new FileInfo(path).Length > LargestFile)
            throw new BadInputException($"{path} is over {LargestFile >> 20} MiB, too large to be a study's result file.");
        try
        {
            return StudyResult.FromJson(File.ReadAllText(path));
        }
        catch (ArgumentException fault)
        {
            throw new BadInputException($"{path}: {fault.Message}", fault);
        }
    }

    /// <summary>
    /// What the file holds of the same study and shard; null if it is absent or empty. Anything else is refused.
    /// </summary>
    public static StudyResult? ReadEarlier(string path, StudyResult wanted)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
            return null;
        StudyResult earlier = Read(path);
        List<string> differences = [.. earlier.Settings.Differences(wanted.Settings)];
        if (earlier.Shard != wanted.Shard)
            differences.Add($"shard is {earlier.Shard}, not {wanted.Shard}");
        return differences.Count == 0 ? earlier : throw new BadInputException(
            $"{path} holds other settings: {string.Join("; ", differences)}. It was left alone; choose another --out.");
    }

    public static void Write(string path, StudyResult result) => AtomicFile.WriteText(path, result.ToJson() + "\n");
}
