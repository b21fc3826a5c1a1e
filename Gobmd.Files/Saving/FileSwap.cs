using System.Diagnostics;

namespace Gobmd.Files;

/// <summary>Puts a finished draft in the place of a file, which another program may have open.</summary>
internal static class FileSwap
{
    private const int PauseMilliseconds = 20;
    private const int SharingViolation = 32, UnableToRemoveReplaced = 1175;

    // Most readers are done within this time, and the way around one is not atomic.
    private static readonly TimeSpan BriefRead = TimeSpan.FromSeconds(0.5);

    /// <summary>If it throws, the draft and the target are both as they were.</summary>
    /// <param name="draft">In the target's folder.</param>
    /// <param name="target">It need not exist.</param>
    /// <param name="patience">How much longer than a brief read to wait for a program that locks either file, on Windows.</param>
    public static void Replace(string draft, string target, TimeSpan patience)
    {
        if (!OperatingSystem.IsWindows())
        {
            if (File.Exists(target))
                File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
            File.Move(draft, target, overwrite: true);
            return;
        }
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            TimeSpan waited = Stopwatch.GetElapsedTime(start);
            try
            {
                if (waited >= BriefRead && File.Exists(target))
                    ReplaceOpenFile(draft, target);
                else
                    File.Move(draft, target, overwrite: true);
                return;
            }
            catch (Exception fault) when (IsRefusal(fault))
            {
                bool isLate = waited >= BriefRead + patience;
                if (isLate && IsLock(fault))
                    throw new IOException("Another program has it open, or it is read-only.", fault);
                if (isLate)
                    throw;
            }
            Thread.Sleep(PauseMilliseconds);
        }
    }

    /// <summary>Whether the file system is the cause.</summary>
    public static bool IsRefusal(Exception fault) => fault is IOException or UnauthorizedAccessException;

    /// <summary>Deletes a file that is no longer needed. A virus scanner may hold it, which is no reason to fail.</summary>
    public static void Discard(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception fault) when (IsRefusal(fault))
        {
        }
    }

    // Any other fault, such as a lost network drive, keeps its own message.
    private static bool IsLock(Exception fault) =>
        fault is UnauthorizedAccessException || (fault.HResult & 0xFFFF) is SharingViolation or UnableToRemoveReplaced;

    // Windows moves nothing onto an open file. But many readers let it be moved aside, which ReplaceFile does.
    // That takes two steps, and the backup keeps the old content if the second fails.
    private static void ReplaceOpenFile(string draft, string target)
    {
        string backup = $"{draft}.old";
        try
        {
            File.Replace(draft, target, backup, ignoreMetadataErrors: true);
        }
        finally
        {
            if (File.Exists(backup) && !File.Exists(target))
                File.Move(backup, target);
            Discard(backup);
        }
    }
}
