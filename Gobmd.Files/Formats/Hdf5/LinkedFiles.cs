using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>What the user says of the other files that an HDF5 file names.</summary>
/// <param name="AreTrusted">Whether labels may come from outside the file's own folder.</param>
/// <param name="Opened">Told of each file before it is read.</param>
internal sealed record LinkOptions(bool AreTrusted = false, Action<OtherFile>? Opened = null);

/// <summary>An HDF5 file and the others that it names, each opened once and only for reading.</summary>
internal sealed class LinkedFiles(Scratch scratch, LinkOptions options)
{
    private const int MostFiles = 4096, MostRereadings = 16, FreeBytes = 64 << 20, HeadBytes = 1024;

    private readonly Dictionary<string, Stream> streams = [];
    private readonly Dictionary<string, Hdf5File> files = [];
    private double? walked;
    private string? home;

    /// <summary>The size of all that are open.</summary>
    public long Length { get; private set; }

    /// <summary>The file that the user named. It has no path if it is piped.</summary>
    public Hdf5File First(Stream stream, string? path)
    {
        Length = stream.Length;
        path = path is null ? "" : Path.GetFullPath(path);
        home = path.Length == 0 ? null : Path.GetDirectoryName(RealPath.Of(path));
        return files[path] = new Hdf5File(stream, Path.GetDirectoryName(path) ?? "", this, null);
    }

    /// <summary>As HDF5 looks for it: at its absolute path, beside the file that names it, then in the working folder.</summary>
    public Hdf5File? Find(string name, Hdf5File from)
    {
        string relative = Path.IsPathRooted(name) ? Path.GetFileName(name) : name;
        string[] places = [Path.Combine(from.Folder, name), Path.Combine(from.Folder, relative), relative];
        if (places.Select(Locate).FirstOrDefault(place => place is not null) is not string path)
            return null;
        if (files.TryGetValue(path, out Hdf5File? file))
            return file;
        Stream stream = Open(path);
        if (Hdf5File.FindSuperblock(stream) >= 0)
            files[path] = file = new Hdf5File(stream, Path.GetDirectoryName(path)!, this, Describe(path));
        return file;
    }

    /// <summary>HDF5 looks for a file of bare numbers only from the working folder.</summary>
    public Stream? FindRaw(string name) => Locate(name) is string path ? Open(path) : null;

    /// <summary>The same file, not opened.</summary>
    public OtherFile? DescribeRaw(string name) => Locate(name) is string path ? Describe(path) : null;

    /// <summary>Links may lead to one object any number of times, so a walk over them is held to the size of the files.</summary>
    public T Walk<T>(Func<T> walk)
    {
        walked = 0;
        T result = walk();
        walked = null;
        return result;
    }

    public void Spend(long bytes)
    {
        if ((walked += bytes) > FreeBytes + (double)MostRereadings * Length)
            throw new BadInputException("Its links lead to the same HDF5 objects too many times to list them.");
    }

    /// <summary>Never a network path, nor a pipe or device, which has no length and could be waited on for ever.</summary>
    private static string? Locate(string name)
    {
        if (name is ['\\' or '/', '\\' or '/' or '?', ..] || !File.Exists(name))
            return null;
        var file = new FileInfo(name);
        return (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true, Length: > 0 }
            ? file.FullName
            : null;
    }

    /// <summary>A pointer or a page in place of a file of bare numbers would be read as numbers.</summary>
    private static void RequireData(Stream stream, string path)
    {
        var head = new byte[Math.Min(stream.Length, HeadBytes)];
        stream.Position = 0;
        stream.ReadExactly(head);
        if (Placeholder.Describe(Encoding.UTF8.GetString(head).TrimStart()) is string what
            && Hdf5File.FindSuperblock(stream) is null)
        {
            throw new BadInputException($"It names the file {UserText.Excerpt(path, 120)}, which is {what}");
        }
    }

    private OtherFile Describe(string path)
    {
        string real = RealPath.Of(path) ?? throw new BadInputException($"The links of {UserText.Excerpt(path, 120)} never end.");
        return new OtherFile(real, options.AreTrusted || (home is not null && RealPath.IsWithin(real, home)));
    }

    private Stream Open(string path)
    {
        Stream stream = OpenOnce(path);
        RequireData(stream, path);
        return stream;
    }

    private Stream OpenOnce(string path)
    {
        if (streams.TryGetValue(path, out Stream? stream))
            return stream;
        if (streams.Count == MostFiles)
            throw new BadInputException($"It names more than the limit of {MostFiles:N0} other files.");
        try
        {
            stream = scratch.Own(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"It names the file {UserText.Excerpt(path, 120)}, which cannot be opened.", fault);
        }
        Length += stream.Length;
        options.Opened?.Invoke(Describe(path));
        return streams[path] = stream;
    }
}
