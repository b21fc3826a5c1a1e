namespace Gobmd.Files.Formats.Streams;

/// <summary>Room for data that must be revisited: memory when it is small, and a temporary file otherwise.</summary>
internal sealed class Scratch : IDisposable
{
    private const long LargestInMemory = 8 << 20;

    private readonly List<IDisposable> owned = [];

    /// <summary>An empty seekable stream. Memory is freed with its last use, and a file with this object.</summary>
    public Stream Create(long expectedBytes = long.MaxValue) =>
        expectedBytes <= LargestInMemory ? new MemoryStream() : Own(CreateFile());

    public T Own<T>(T resource) where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    /// <summary>Exactly <paramref name="length"/> bytes of a forward-only stream. Room is taken only as they arrive.</summary>
    public Stream Copy(Stream source, long length, string what, Action<byte[], int>? observe = null)
    {
        Stream copy = Create(length);
        var buffer = new byte[Math.Min(length, 1 << 16)];
        for (long left = length; left > 0;)
        {
            int read = source.Read(buffer, 0, (int)Math.Min(left, buffer.Length));
            if (read == 0)
                throw new BadInputException($"The file ends early: {what} claims {length:N0} bytes and has {length - left:N0}.");
            observe?.Invoke(buffer, read);
            copy.Write(buffer, 0, read);
            left -= read;
        }
        copy.Position = 0;
        return copy;
    }

    public void Dispose() => owned.ForEach(resource => resource.Dispose());

    private static FileStream CreateFile()
    {
        string path = Path.GetTempFileName();
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 14, options);
        // An unlinked file is freed however the process ends.
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return file;
    }
}
