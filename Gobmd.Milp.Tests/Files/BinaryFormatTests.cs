using System.IO.Compression;
using System.Text;

namespace Gobmd.Milp.Tests.Files;

/// <summary>Files built byte by byte from the format specifications: byte orders, false claims and bombs.</summary>
public class BinaryFormatTests
{
    private static byte[] Words(params uint[] words) =>
        [.. words.SelectMany(word => new[] { (byte)(word >> 24), (byte)(word >> 16), (byte)(word >> 8), (byte)word })];

    private static byte[] BigEndianMat(byte[] body) =>
        [.. Encoding.ASCII.GetBytes("MATLAB 5.0".PadRight(124)), 1, 0, .. "MI"u8, .. body];

    /// <summary>A double array named H whose numbers are stored as int16.</summary>
    private static byte[] Matrix(uint rows, uint columns, uint dataBytes, byte[] data) =>
        [.. Words(14, 48 + dataBytes, 6, 8, 6, 0, 5, 8, rows, columns, 0x10001, 'H' << 24, 3, dataBytes), .. data];

    private static byte[] Compressed(byte[] start, int zeroMebibytes)
    {
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            WriteWithZeros(deflater, start, zeroMebibytes);
        return [.. Words(15, (uint)packed.Length), .. packed.ToArray()];
    }

    private static byte[] Npy(string type, string shape, byte[] data)
    {
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}\n";
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. data];
    }

    private static byte[] Npz(byte[] start, int zeroMebibytes, CompressionLevel level)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        using (Stream entry = archive.CreateEntry("H.npy", level).Open())
            WriteWithZeros(entry, start, zeroMebibytes);
        return packed.ToArray();
    }

    private static void WriteWithZeros(Stream stream, byte[] start, int mebibytes)
    {
        stream.Write(start);
        var zeros = new byte[1 << 20];
        for (int i = 0; i < mebibytes; i++)
            stream.Write(zeros);
    }

    private static void ShouldBeRefusedCheaply(byte[] file, string cause)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Tool.Outcome outcome = Sample.Pipe(file, "inspect", "-");
        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(16 << 20);
        outcome.ShouldRefuse(cause);
    }

    private static double SumOf(byte[] file) => Sample.Pipe(file, "inspect", "-", "--json").Numbers("sum").Single();

    [Test]
    public void Mat5_ReadsBigEndianWithNarrowedStorage([Values] bool compressed)
    {
        byte[] matrix = Matrix(2, 2, 8, [0, 1, 0xFF, 0xFE, 1, 0, 0, 4]);

        SumOf(BigEndianMat(compressed ? Compressed(matrix, 0) : matrix)).Should().Be(1 - 2 + 256 + 4);
    }

    [Test]
    public void Mat4_ReadsBigEndian() => SumOf([.. Words(1020, 1, 2, 0, 2), (byte)'H', 0, .. Words(5, 300)]).Should().Be(305);

    [Test]
    public void OctaveBinary_ReadsBigEndianWithNarrowedStorage() => SumOf(
    [
        .. "Octave-1-B"u8, 1, .. Words(1), (byte)'H', .. Words(0), 0, 255, .. Words(6), .. "matrix"u8,
        .. Words(unchecked((uint)-2), 1, 2), 4, 0xFF, 0xFE, 1, 0,
    ]).Should().Be(-2 + 256);

    [Test]
    public void Npy_ReadsBigEndian() => SumOf(Npy(">i4", "2,", Words(5, 300))).Should().Be(305);

    [Test]
    public void Read_RefusesClaimsBeyondTheFile()
    {
        ShouldBeRefusedCheaply(BigEndianMat(Matrix(30_000, 30_000, 1_800_000_000, new byte[8])), "ends early");
        ShouldBeRefusedCheaply(BigEndianMat(Matrix(30_000, 30_000, 8, new byte[8])), "claims 900");
        ShouldBeRefusedCheaply([.. Words(1000, 2_000_000_000, 2_000_000_000, 1, 2), (byte)'H', 0], "ends early");
        ShouldBeRefusedCheaply(Npy("<f8", "60000, 1000", new byte[8]), "ends early");
        ShouldBeRefusedCheaply(Npy("<f8", "99999999999999999999,", []), "too large");
        ShouldBeRefusedCheaply([.. "# name: H\n# type: matrix\n# rows: 60000\n# columns: 1000\n1 2\n"u8], "ends early");
    }

    [Test]
    public void Read_RefusesBombs()
    {
        ShouldBeRefusedCheaply(BigEndianMat(Compressed(Matrix(65_536, 640, 80 << 20, []), 80)), "would expand");
        ShouldBeRefusedCheaply(BigEndianMat(Compressed(Matrix(2, 2, 8, []), 80)), "holds more than");
        ShouldBeRefusedCheaply(Npz(Npy("<f8", "10240, 1024", []), 80, CompressionLevel.Optimal), "would expand");
        byte[] sparse = [.. "# name: H\n# type: sparse matrix\n# nnz: 0\n# rows: 65536\n# columns: 1024\n"u8];
        ShouldBeRefusedCheaply(sparse, "would expand");
    }

    [Test]
    public void Read_SurvivesDeepNesting()
    {
        ShouldBeRefusedCheaply(Encoding.ASCII.GetBytes("{\"H\":" + new string('[', 100_000)), "depth");
        string cells = string.Concat(Enumerable.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 50_000));
        Sample.Pipe(Encoding.ASCII.GetBytes(cells), "inspect", "-").ShouldRefuse("ends early");
    }

    [Test]
    public void Npz_RefusesAFlippedBit()
    {
        byte[] file = Npz(Npy("|u1", "4,", [.. "data"u8]), 0, CompressionLevel.NoCompression);
        file[file.AsSpan().IndexOf("data"u8)] ^= 1;

        ShouldBeRefusedCheaply(file, "checksum");
    }

    [Test]
    public void Solve_NeverLoadsPickles()
    {
        Sample.Solve(Npz(Npy("|O", "1,", [0x80, 4]), 0, CompressionLevel.Optimal)).ShouldRefuse("pickled");
        Sample.Solve([0x80, 4, 0x95]).ShouldRefuse("pickle");
    }
}
