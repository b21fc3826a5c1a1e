using System.Buffers.Binary;
using System.IO.Compression;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Undoes the compression, shuffling and checksums that a dataset's chunks passed through.</summary>
internal sealed class Filters
{
    private const int Deflate = 1, Shuffle = 2, Fletcher32 = 3, ScaleAndOffset = 6, Lzf = 32_000;
    private const int FirstThirdParty = 256, MostFilters = 32;

    /// <summary>What one filter may add to a chunk before the next compresses it, besides an eighth of its size.</summary>
    private const int SlackBytes = 256;

    private readonly List<(int Id, uint[] Settings)> pipeline = [];
    private readonly string name;
    private byte[] room = [];

    public Filters(Hdf5Cursor? message, string name)
    {
        this.name = name;
        if (message is null)
            return;
        int version = message.Byte();
        int count = message.Byte();
        if (count > MostFilters)
            throw Hdf5File.Damaged($"{name} claims {count} filters");
        for (message.Skip(version == 1 ? 6 : 0); pipeline.Count < count;)
        {
            int id = message.Short(), nameBytes = version == 1 || id >= FirstThirdParty ? message.Short() : 0;
            var settings = new uint[message.Skip(2).Short()];
            message.Skip(nameBytes);
            for (int i = 0; i < settings.Length; i++)
                settings[i] = (uint)message.Word();
            message.Skip(version == 1 ? settings.Length % 2 * 4 : 0);
            pipeline.Add((id, settings));
        }
    }

    /// <summary>The chunk's <paramref name="size"/> bytes, which last until the next call.</summary>
    public ReadOnlyMemory<byte> Undo(ReadOnlyMemory<byte> data, uint skipped, int size)
    {
        for (int i = pipeline.Count - 1; i >= 0; i--)
        {
            (int id, uint[] settings) = pipeline[i];
            data = (skipped >> i & 1) != 0 ? data : id switch
            {
                Deflate => Inflate(data.ToArray(), size),
                Shuffle when settings is [> 0 and <= int.MaxValue] => Unshuffle(data.Span, (int)settings[0]),
                Fletcher32 => WithoutChecksum(data),
                ScaleAndOffset => ScaleOffset.Unpack(data.Span, settings, size) ?? throw Damaged(),
                Lzf => ExpandLzf(data.ToArray(), size),
                _ => throw new BadInputException(
                    $"{name} is packed with {Title(id)}, which cannot be read. Save it with gzip, LZF or no compression."),
            };
        }
        return data.Length == size ? data : throw Damaged();
    }

    private static string Title(int id) => id switch
    {
        4 => "SZIP",
        5 => "the N-bit filter",
        305 => "LZO",
        307 => "bzip2",
        32_001 or 32_026 => "Blosc",
        32_004 => "LZ4",
        32_008 => "Bitshuffle",
        32_013 => "ZFP",
        32_015 => "Zstandard",
        _ => $"the HDF5 filter {id}",
    };

    /// <summary>Shuffling stores the first bytes of all elements, then the second ones, and so on.</summary>
    private static byte[] Unshuffle(ReadOnlySpan<byte> data, int elementBytes)
    {
        byte[] plain = data.ToArray();
        int count = data.Length / elementBytes;
        for (int place = 0, from = 0; count > 0 && place < elementBytes; place++)
        {
            for (int i = 0; i < count; i++)
                plain[i * elementBytes + place] = data[from++];
        }
        return plain;
    }

    private BadInputException Damaged() => Hdf5File.Damaged($"a chunk of {name} cannot be unpacked");

    private byte[] Room(int size) => room.Length > 0 ? room : room = new byte[size + size / 8 + SlackBytes];

    private ReadOnlyMemory<byte> WithoutChecksum(ReadOnlyMemory<byte> data) =>
        data.Length >= 4 && Checksums.HasFletcher32(data.Span[..^4], BinaryPrimitives.ReadUInt32LittleEndian(data.Span[^4..]))
            ? data[..^4]
            : throw Hdf5File.Damaged($"a chunk of {name} fails its checksum");

    private ReadOnlyMemory<byte> Inflate(byte[] packed, int size)
    {
        using var inflater = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        byte[] plain = Room(size);
        return plain.AsMemory(0, inflater.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false));
    }

    /// <summary>Each LZF item is a run of up to 32 bytes as they are, or a length and a distance back into the output.</summary>
    private ReadOnlyMemory<byte> ExpandLzf(byte[] packed, int size)
    {
        byte[] plain = Room(size);
        int read = 0, written = 0;
        while (read < packed.Length)
        {
            int first = Next(), kind = first >> 5;
            int length = kind == 0 ? first + 1 : kind + 2 + (kind == 7 ? Next() : 0);
            int distance = kind == 0 ? 0 : ((first & 31) << 8 | Next()) + 1;
            if (distance > written || length > plain.Length - written)
                throw Damaged();
            for (int end = written + length; written < end; written++)
                plain[written] = kind == 0 ? Next() : plain[written - distance];
        }
        return plain.AsMemory(0, written);

        byte Next() => read < packed.Length ? packed[read++] : throw Damaged();
    }
}
