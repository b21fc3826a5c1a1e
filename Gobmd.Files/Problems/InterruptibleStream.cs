using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Problems;

/// <summary>Standard input that Ctrl-C can stop waiting for. What has already arrived is still read.</summary>
internal sealed class InterruptibleStream(Stream input, CancellationToken interrupt) : ForwardStream
{
    private const int PatienceMilliseconds = 200;

    // A read that is given up on goes on, so it must not be into the caller's memory.
    private readonly byte[] landing = new byte[1 << 16];

    public override int Read(Span<byte> buffer)
    {
        Task<int> read = input.ReadAsync(landing, 0, Math.Min(buffer.Length, landing.Length));
        while (Task.WaitAny([read], PatienceMilliseconds) < 0)
            interrupt.ThrowIfCancellationRequested();
        int count = read.GetAwaiter().GetResult();
        landing.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
