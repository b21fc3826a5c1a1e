using System.Runtime.CompilerServices;
using System.Text;
using Gobmd.Files;

namespace Gobmd.Native;

/// <summary>Holds each thread's last reply as C sees it: the head, the values, their data, then the message.</summary>
internal static unsafe class ReplyBuffer
{
    private const int LeastBytes = 1 << 12, MostIdleBytes = 1 << 26;

    [ThreadStatic]
    private static byte[]? buffer;

    public static RawReply* Hold(Reply reply)
    {
        int count = reply.Values.Count, messageBytes = reply.Message is null ? 0 : Encoding.UTF8.GetByteCount(reply.Message);
        long size = sizeof(RawReply) + (long)count * sizeof(RawValue) + messageBytes + 1;
        for (int i = 0; i < count; i++)
            size += Padded(reply.Values[i].Bytes.Length);
        var head = (RawReply*)Room(size);
        *head = new RawReply { State = reply.State, Count = count, Job = reply.Job, Values = (RawValue*)(head + 1) };
        byte* next = (byte*)(head->Values + count);
        for (int i = 0; i < count; i++)
            next += Padded(Write(reply.Values[i], head->Values + i, next));
        if (reply.Message is not null)
        {
            head->Message = next;
            next[Encoding.UTF8.GetBytes(reply.Message, new Span<byte>(next, messageBytes))] = 0;
        }
        return head;
    }

    /// <summary>Gives a large reply's memory back to the system, with that of the arrays that it was made from.</summary>
    public static void Trim()
    {
        if (buffer is not { Length: > MostIdleBytes })
            return;
        buffer = null;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static int Write(Output value, RawValue* raw, byte* data)
    {
        ReadOnlySpan<byte> bytes = value.Bytes;
        bytes.CopyTo(new Span<byte>(data, bytes.Length));
        *raw = new RawValue
        {
            Type = value.Type,
            Flags = value.IsStacked ? ValueFlags.Stacked : 0,
            Data = data,
            Imaginary = null,
            Bytes = bytes.Length,
            Rank = value.Shape.Length,
        };
        Encoding.UTF8.GetBytes(value.Name, new Span<byte>(raw->Name, RawValue.NameBytes - 1));
        for (int axis = 0; axis < value.Shape.Length; axis++)
            raw->Shape[axis] = value.Shape[axis];
        return bytes.Length;
    }

    private static long Padded(long bytes) => (bytes + sizeof(double) - 1) & -sizeof(double);

    private static void* Room(long size)
    {
        if (size > Array.MaxLength)
            throw new BadInputException("The results would take more than 2 GiB. Ask for fewer at a time.");
        if (buffer is null || buffer.Length < size)
            buffer = GC.AllocateUninitializedArray<byte>(Math.Max((int)size, LeastBytes), pinned: true);
        return Unsafe.AsPointer(ref buffer[0]);
    }
}
