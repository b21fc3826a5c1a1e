using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>An HDF5 file and the others that it names, each opened once and only for reading.</summary>
internal sealed class LinkedFiles(Scratch scratch)
{
    private const int MostFiles = 4096, MostRereadings = 16, FreeBytes = 64 << 20;

    private readonly Dictionary<string, Stream> streams = [];
    private readonly Dictionary<string, Hdf5File> files = [];
    private double? walked;

    /// <summary>The size of all that are open.</summary>
    public long Length { get; private set; }

    /// <summary>The file that the user named. It has no path if it is piped.</summary>
    public Hdf5File First(Stream stream, string? path)
    {
        (Length, path) = (stream.Length, path is null ? "" : Path.GetFullPath(path));
        return files[path] = new Hdf5File(stream, Path.GetDirectoryName(path) ?? "", this);
    }

    /// <summary>As HDF5 looks for it: at its absolute path, beside the file that names it, then in the working folder.</summary>
    public Hdf5File? Find(string name, Hdf5File from)
    {
        string relative = Path.IsPathRooted(name) ? Path.GetFileName(name) : name;
        string[] places = [Path.Combine(from.Folder, name), Path.Combine(from.Folder, relative), relative];
        if (places.Select(Locate).FirstOrDefault(place => place is not null) is not string path)
            return null;
        if (!files.TryGetValue(path, out Hdf5File? file) && Open(path) is var stream && Hdf5File.FindSuperblock(stream) >= 0)
            files[path] = file = new Hdf5File(stream, Path.GetDirectoryName(path)!, this);
        return file;
    }

    /// <summary>HDF5 looks for a file of bare numbers only from the working folder.</summary>
    public Stream? FindRaw(string name) => Locate(name) is string path ? Open(path) : null;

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

    private Stream Open(string path)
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
        return streams[path] = stream;
    }
}
