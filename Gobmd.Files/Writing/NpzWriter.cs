using System.IO.Compression;
using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;

namespace Gobmd.Files.Writing;

/// <summary>An uncompressed .npz with the batch axis first. Labels are fixed-width strings, so nothing is pickled.</summary>
internal static class NpzWriter
{
    private const int PrefixBytes = 10, Alignment = 64;

    /// <summary>The earliest date that zip allows; a fixed one makes equal content give equal bytes.</summary>
    private static readonly DateTimeOffset Epoch = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static void Write(Stream stream, List<Column> columns)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (Column column in columns)
        {
            ZipArchiveEntry entry = archive.CreateEntry($"{column.Name}.npy", CompressionLevel.NoCompression);
            entry.LastWriteTime = Epoch;
            using var writer = new BinaryWriter(new BufferedStream(entry.Open(), 1 << 16));
            int characters = Math.Max(1, column.LongestText);
            WriteHeader(writer, column.IsText ? $"<U{characters}" : column.IsComplex ? "<c16" : "<f8", column);
            if (column.IsText)
                WriteLabels(writer, column, characters);
            else
                WriteNumbers(writer, column);
        }
    }

    private static void WriteHeader(BinaryWriter writer, string type, Column column)
    {
        string shape = $"{column.Count}, {string.Join(", ", column.Shape)}";
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        header = header.PadRight((PrefixBytes + header.Length + Alignment) / Alignment * Alignment - PrefixBytes - 1) + "\n";
        writer.Write([.. NumPy.Magic, 1, 0]);
        writer.Write((ushort)header.Length);
        writer.Write(Encoding.ASCII.GetBytes(header));
    }

    private static void WriteLabels(BinaryWriter writer, Column column, int characters)
    {
        var cell = new byte[4 * characters];
        foreach (Label label in column.Labels())
        {
            cell.AsSpan(Encoding.UTF32.GetBytes(label.Text, cell)).Clear();
            writer.Write(cell);
        }
    }

    private static void WriteNumbers(BinaryWriter writer, Column column)
    {
        foreach (Values values in column.Numbers())
        {
            for (int i = 0; i < values.Real.Length; i++)
            {
                writer.Write(values.Real[i]);
                if (values.Imaginary is double[] imaginary)
                    writer.Write(imaginary[i]);
            }
        }
    }
}
