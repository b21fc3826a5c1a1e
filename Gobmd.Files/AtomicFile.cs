using System.Text;

namespace Gobmd.Files;

/// <summary>Writes a file whole or not at all: a reader, or a crash, sees the old content or the new.</summary>
public static class AtomicFile
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    /// <summary>If <paramref name="write"/> throws, the file is left as it was.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        string target = Resolve(path), draft = DraftOf(target);
        try
        {
            using (FileStream stream = Create(draft, path))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }

    internal static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, Utf8, 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    /// <summary>UTF-8 without a byte-order mark.</summary>
    internal static void WriteText(string path, string text) => WriteText(path, writer => writer.Write(text));

    /// <summary>Fails now, rather than after hours of work, if the file cannot be written.</summary>
    public static void RequireWritable(string path)
    {
        string draft = DraftOf(Resolve(path));
        Create(draft, path).Dispose();
        File.Delete(draft);
    }

    /// <summary>Whether writing it would replace one of the other files, under any name. Nulls are passed over.</summary>
    public static bool IsAmong(string path, IEnumerable<string?> others) => others.OfType<string>().Select(Resolve)
        .Contains(Resolve(path), OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    /// <summary>The full path, through any symbolic link, so that the link survives the replacement.</summary>
    private static string Resolve(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("A file name is empty.");
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    private static string DraftOf(string target) =>
        Path.Combine(Path.GetDirectoryName(target) ?? target, $".gobmd-{Path.GetRandomFileName()}.tmp");

    private static FileStream Create(string draft, string path)
    {
        if (Directory.Exists(path))
            throw new BadInputException($"Cannot write {path}: it is a folder.");
        // Renaming over a device would replace the device.
        if (Path.GetDirectoryName(draft) == "/dev")
            throw new BadInputException($"Cannot write {path}: it is a device, not a file.");
        try
        {
            return new FileStream(draft, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16);
        }
        catch (DirectoryNotFoundException fault)
        {
            throw new BadInputException($"Cannot write {path}: its folder does not exist.", fault);
        }
        catch (FileNotFoundException fault)
        {
            throw new BadInputException($"Cannot write {path}: its folder takes no new files.", fault);
        }
        catch (UnauthorizedAccessException fault)
        {
            throw new BadInputException($"Cannot write {path}: no permission to write in its folder.", fault);
        }
    }
}
