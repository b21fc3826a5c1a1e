using System.Text;

namespace Gobmd.Files;

/// <summary>Writes a file whole or not at all: a reader, or a crash, sees the old content or the new.</summary>
public static class AtomicFile
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <summary>If <paramref name="write"/> throws, the file is left as it was.</summary>
    /// <exception cref="IOException">
    /// The file could not be written, or not be replaced. In the second case the message names a file that has the new content.
    /// </exception>
    public static void Write(string path, Action<Stream> write) => Write(path, write, isLast: true);

    internal static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, Utf8, 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    /// <summary>UTF-8 without a byte-order mark.</summary>
    internal static void WriteText(string path, string text) => WriteText(path, writer => writer.Write(text));

    /// <summary>For content that a later write supersedes: it hardly waits, and keeps no copy if it fails.</summary>
    internal static void WriteInterimText(string path, string text) =>
        Write(path, stream => stream.Write(Utf8.GetBytes(text)), isLast: false);

    /// <summary>Fails now, rather than after hours of work, if the file cannot be written.</summary>
    public static void RequireWritable(string path)
    {
        string draft = DraftOf(Resolve(path));
        Create(draft, path).Dispose();
        FileSwap.Discard(draft);
    }

    /// <summary>Whether writing it would replace one of the other files, under any name. Nulls are passed over.</summary>
    public static bool IsAmong(string path, IEnumerable<string?> others) => others.OfType<string>().Select(Resolve)
        .Contains(Resolve(path), OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    private static void Write(string path, Action<Stream> write, bool isLast)
    {
        ArgumentNullException.ThrowIfNull(write);
        string target = Resolve(path), draft = DraftOf(target);
        try
        {
            using FileStream stream = Create(draft, path);
            write(stream);
            stream.Flush(flushToDisk: true);
        }
        catch
        {
            FileSwap.Discard(draft);
            throw;
        }
        try
        {
            FileSwap.Replace(draft, target, isLast ? Patience : TimeSpan.Zero);
        }
        catch (Exception fault) when (FileSwap.IsRefusal(fault))
        {
            string complaint = $"Cannot replace {path}: {fault.Message.TrimEnd('.')}.";
            if (isLast && File.Exists(draft))
                throw new KeptElsewhereException($"{complaint} The new content is in {Keep(draft, target)}.", fault);
            FileSwap.Discard(draft);
            throw new IOException(complaint, fault);
        }
    }

    /// <summary>Gives the draft a free name beside the target if it can, and returns its path.</summary>
    private static string Keep(string draft, string target)
    {
        string spare = Enumerable.Range(1, int.MaxValue)
            .Select(number => Path.ChangeExtension(target, $"new-{number}{Path.GetExtension(target)}"))
            .First(name => !Path.Exists(name));
        try
        {
            File.Move(draft, spare);
            return spare;
        }
        catch (Exception fault) when (FileSwap.IsRefusal(fault))
        {
            return draft;
        }
    }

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
