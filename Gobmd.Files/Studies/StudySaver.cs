using System.Text.Json.Nodes;
using Gobmd.Signal.Simulation;

namespace Gobmd.Files.Studies;

/// <summary>Keeps a running study's counts in its file. A failed save neither ends the run nor loses the counts.</summary>
/// <param name="path">The result file.</param>
/// <param name="spareFolder">Where the last counts go if the file's own folder does not take them.</param>
/// <param name="saved">Called after each time that the file is written.</param>
/// <param name="warn">Told when saves begin to fail.</param>
internal sealed class StudySaver(string path, string spareFolder, Action<StudyResult>? saved, Action<string>? warn)
{
    private StudyResult? unsaved;

    public static string TextOf(StudyResult counts) => counts.ToJson() + "\n";

    public void Save(StudyResult counts)
    {
        try
        {
            AtomicFile.WriteInterimText(path, TextOf(counts));
        }
        catch (Exception fault) when (IsFailedWrite(fault))
        {
            if (unsaved is null && !counts.IsComplete)
                warn?.Invoke($"Warning: {path} was not saved, and will be tried again. {fault.Message}");
            unsaved = counts;
            return;
        }
        unsaved = null;
        saved?.Invoke(counts);
    }

    /// <summary>Call when the run has ended, for any reason.</summary>
    /// <exception cref="IOException">The file lacks the last counts, and the message says where they are.</exception>
    public void Finish()
    {
        if (unsaved is null || IsInFile(unsaved))
            return;
        try
        {
            AtomicFile.WriteText(path, TextOf(unsaved));
        }
        catch (KeptElsewhereException fault)
        {
            throw new IOException($"{fault.Message} Move it to {path} to go on.", fault);
        }
        catch (Exception fault) when (IsFailedWrite(fault))
        {
            throw new IOException($"{path} was not saved. {fault.Message.TrimEnd('.')}. {Rescue(unsaved)}", fault);
        }
        saved?.Invoke(unsaved);
    }

    // A folder that has gone, or takes no more files, is reported as bad input.
    private static bool IsFailedWrite(Exception fault) => FileSwap.IsRefusal(fault) || fault is BadInputException;

    // As when a finished study is run again to show its table.
    private bool IsInFile(StudyResult counts)
    {
        try
        {
            return TextOf(StudyFile.Read(path)) == TextOf(counts);
        }
        catch (Exception fault) when (IsFailedWrite(fault))
        {
            return false;
        }
    }

    private string Rescue(StudyResult counts)
    {
        string spare = Path.Combine(spareFolder, $"gobmd-study-{Guid.NewGuid():N}.json");
        try
        {
            AtomicFile.WriteInterimText(spare, TextOf(counts));
            return $"The counts are in {spare} on {Environment.MachineName}. Move it to {path} to go on.";
        }
        catch (Exception fault) when (IsFailedWrite(fault))
        {
            return $"To go on, save the next line as {path}.\n{JsonNode.Parse(counts.ToJson())!.ToJsonString()}";
        }
    }
}
