namespace Gobmd.Files.Formats.Streams;

/// <summary>One stream and then another, such as the bytes that were read to tell a file's format and the rest of it.</summary>
internal sealed class JoinedStream(Stream first, Stream second) : ForwardStream
{
    public override int Read(Span<byte> buffer) => first.Read(buffer) is > 0 and int count ? count : second.Read(buffer);
}
