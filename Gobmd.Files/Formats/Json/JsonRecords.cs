using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Json;

/// <summary>The text of one JSON value, the line on which it starts, and its number in an array (0 outside one).</summary>
internal sealed record JsonRecord(byte[] Text, long Line, long Item)
{
    public string Place => Item == 0 ? $"line {Line}" : $"problem {Item} at line {Line}";
}

/// <summary>
/// Cuts a UTF-8 stream into JSON records without parsing them: lines, the objects of one array, or objects one after another.
/// It holds one record at a time, and a damaged line spoils no other.
/// </summary>
internal sealed class JsonRecords(Stream stream)
{
    private byte[] buffer = new byte[1 << 16];
    private int start, end;
    private long line = 1, items;

    public IEnumerable<JsonRecord> Read()
    {
        if (SkipSpace() < 0)
            yield break;
        bool inArray = At(0) == '[' && At(PastSpace(1)) is '{' or ']';
        bool byLine = !inArray && At(0) != '[' && IsOnePerLine();
        if (inArray)
            start++;
        for (int next = SkipSpace(); next >= 0; next = SkipSpace())
        {
            if (!byLine && IsListPunctuation(next, inArray))
            {
                inArray = next == '[' || (inArray && next == ',');
                start++;
                continue;
            }
            int length = byLine || next is not ('{' or '[') ? LineLength() : ValueLength(int.MaxValue, out _);
            byte[] text = buffer.AsSpan(start, length).ToArray();
            start += length;
            yield return new JsonRecord(text, line, inArray ? ++items : 0);
            line += text.AsSpan().Count((byte)'\n');
        }
        if (inArray)
            throw new BadInputException($"The file ends early, at line {line}: its array is not closed.");
    }

    /// <summary>The first line is a whole record, or is a broken one that another follows.</summary>
    private bool IsOnePerLine()
    {
        int length = LineLength();
        ValueLength(length, out bool closed);
        if (At(0) != '{' || closed)
            return true;
        int next = PastSpace(length);
        return At(next) == '{' && At(next - 1) == '\n' && At(next + 1) is not ('\r' or '\n');
    }

    private bool IsListPunctuation(int next, bool inArray) => next switch
    {
        ',' => true,
        ']' => inArray,
        '[' => At(PastSpace(1)) == '{',
        _ => false,
    };

    private int LineLength()
    {
        for (int searched = 0; ;)
        {
            int found = buffer.AsSpan(start + searched, end - start - searched).IndexOfAny((byte)'\n', (byte)'\r');
            if (found >= 0)
                return searched + found;
            searched = end - start;
            if (!Fill())
                return searched;
        }
    }

    /// <summary>
    /// The length of the object or array ahead; all that remains, up to <paramref name="limit"/>, if it is open.
    /// </summary>
    private int ValueLength(int limit, out bool closed)
    {
        (byte open, byte close) = At(0) == '[' ? ((byte)'[', (byte)']') : ((byte)'{', (byte)'}');
        int depth = 0, offset = 0;
        bool inString = closed = false;
        while (!closed && offset < limit && At(offset) >= 0)
        {
            Span<byte> ahead = buffer.AsSpan(start + offset, Math.Min(limit, end - start) - offset);
            int found = inString ? ahead.IndexOfAny((byte)'"', (byte)'\\') : ahead.IndexOfAny((byte)'"', open, close);
            offset += found < 0 ? ahead.Length : found + (ahead[found] == '\\' ? 2 : 1);
            if (found >= 0 && ahead[found] == '"')
                inString = !inString;
            else if (found >= 0 && !inString)
                closed = (depth += ahead[found] == open ? 1 : -1) == 0;
        }
        return Math.Min(offset, end - start);
    }

    private int SkipSpace()
    {
        for (int next; (next = At(0)) >= 0; start++)
        {
            if (next == 0xEF && At(1) == 0xBB && At(2) == 0xBF)
                start += 2; // Joining files leaves byte-order marks between the records.
            else if (next == '#' || (next == '/' && At(1) == '/'))
                SkipComment();
            else if (next is not (' ' or '\t' or '\r' or '\n' or 0x1A))
                return next;
            line += next == '\n' ? 1 : 0;
        }
        return -1;
    }

    private void SkipComment()
    {
        // Measuring the line may move the start.
        int length = LineLength();
        start += length - 1;
    }

    private int PastSpace(int offset)
    {
        while (At(offset) is ' ' or '\t' or '\r' or '\n')
            offset++;
        return offset;
    }

    private int At(int offset)
    {
        while (start + offset >= end)
        {
            if (!Fill())
                return -1;
        }
        return buffer[start + offset];
    }

    private bool Fill()
    {
        if (end == buffer.Length)
        {
            if (end - start >= Limits.RecordBytes)
            {
                throw new BadInputException(
                    $"The record at line {line} is longer than the limit of {Limits.RecordBytes >> 20} MiB.");
            }

            byte[] target = end - start > buffer.Length / 2 && buffer.Length < Limits.RecordBytes
                ? new byte[2 * buffer.Length]
                : buffer;
            buffer.AsSpan(start, end - start).CopyTo(target);
            buffer = target;
            end -= start;
            start = 0;
        }
        int read = stream.Read(buffer, end, buffer.Length - end);
        end += read;
        return read > 0;
    }
}
