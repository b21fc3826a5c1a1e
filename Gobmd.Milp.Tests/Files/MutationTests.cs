using System.Text;

namespace Gobmd.Milp.Tests.Files;

/// <summary>A damaged file gives a result or a refusal that names the file, and never any other failure.</summary>
public class MutationTests
{
    /// <summary>Stands for a workbook that is damaged before it is packed, so that its checksums hold.</summary>
    private const string SheetXml = "the XML of a sheet";

    private static readonly string[] Seeds =
    [
        "complex.json", "powershell-utf16.json", "records.jsonl", "Text/table.csv", "Text/excel-H.csv", "Text/numpy-H.txt",
        "Text/octave-H.csv", "octave-default.mat", "octave-kinds.mat", "octave-v6.mat", "octave-v7-single.mat", "batch-last.mat",
        "scipy-sparse.mat", "scipy-sparse-v4.mat", "H.npy", "batch-first.npz", "numpy-fortran-complex64.npz", "v73-imitation.mat",
        "Readers/H.xlsx", "Readers/named-index.csv", "Readers/octave.gz", "Readers/lzf.h5", "Readers/resizable.h5",
        "References/Hdf5/layouts-earliest.h5", "References/Hdf5/layouts-latest.h5", "References/Matlab/containers-v73.mat",
        "References/Octave/octave.handles-text", "References/Octave/octave.handles-binary",
        "References/Octave/octave.handles-hdf5", "References/Hdf5/attributes-earliest.h5", "References/Hdf5/attributes-latest.h5",
        "References/Hdf5/other-files.h5", "References/Octave/octave.v6", "References/Octave/octave.v7",
        "References/Matlab/scipy-ids.mat.npz", SheetXml,
    ];

    private static readonly string[] LibraryWords = ["(Parameter", "Object reference", "Exception", "underlying", "isFinalBlock"];

    private static readonly byte[][] Tokens =
    [
        [0, 0, 0, 0], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80],
        [1, 0, 0, 0], [0, 0, 1, 0], [0], [1], [5],
        .. "[ ] { } [] \" \\ , ; : ( ) - # \n \r \t 0 _1 2000000000 1e999 NaN null i".Split(' ')
            .Select(Encoding.ASCII.GetBytes),
    ];

    [TestCaseSource(nameof(Seeds))]
    public void Read_IsCleanOnDamagedFiles(string name) => Check(name, 60);

    [TestCaseSource(nameof(Seeds))]
    [Explicit("Minutes long.")]
    [Category("Long")]
    public void Read_IsCleanOnManyDamagedFiles(string name) => Check(name, 20_000);

    private static void Check(string name, int count)
    {
        byte[] original = name != SheetXml ? Sample.Bytes(name) : Encoding.UTF8.GetBytes(
            WorkbookTests.Row("u1", "u2") + WorkbookTests.Row(1, 2)
            + "<row r='3'><c r='A3' s='0' t='b'><f>1</f><v>1</v></c></row>");
        // HDF5 is all addresses, so that little is left to read once bytes have moved.
        Func<byte[], Random, byte[]> mutate = original.AsSpan().IndexOf("HDF\r\n"u8) >= 0 ? MutateInPlace : Mutate;
        for (int seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            byte[] damaged = Enumerable.Range(0, random.Next(1, 4)).Aggregate(original, (bytes, _) => mutate(bytes, random));
            damaged = name == SheetXml ? WorkbookTests.Of(("H", Encoding.UTF8.GetString(damaged))) : damaged;
            Tool.Outcome[] outcomes =
                [Sample.Pipe(damaged, "inspect", "-"), Sample.Solve(damaged, "--threads", "1", "--node-limit", "50")];
            foreach (Tool.Outcome outcome in outcomes.Where(outcome => outcome.Status is not (0 or 3)))
            {
                outcome.Status.Should().Be(2, $"seed {seed} gave {outcome.Error}");
                outcome.Error.Should().Contain("gobmd: standard input", $"seed {seed}")
                    .And.NotContainAny(LibraryWords, $"seed {seed}");
            }
        }
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        // Headers lie at the start, and a zip archive's at the end.
        int near = Math.Min(bytes.Length, 260);
        int at = random.Next(4) switch
        {
            0 or 1 => random.Next(near),
            2 => bytes.Length - random.Next(near),
            _ => random.Next(bytes.Length),
        };
        int end = Math.Min(bytes.Length, at + random.Next(1, 40));
        byte[] token = Tokens[random.Next(Tokens.Length)];
        return random.Next(8) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 => [.. bytes[..at], .. token, .. bytes[at..]],
            4 => Overwrite(bytes, at, [(byte)random.Next(256)]),
            5 => Overwrite(bytes, at, token),
            _ => Overwrite(bytes, at & ~3, token),
        };
    }

    private static byte[] MutateInPlace(byte[] bytes, Random random)
    {
        // Most of such a file is unused zeros.
        int at = random.Next(bytes.Length);
        at += Math.Max(0, bytes.AsSpan(at).IndexOfAnyExcept((byte)0)) + random.Next(3);
        return random.Next(10) switch
        {
            0 => bytes[..Math.Clamp(at, 1, bytes.Length)],
            _ when at >= bytes.Length => bytes,
            < 4 => Overwrite(bytes, at, [(byte)random.Next(256)]),
            < 7 => Overwrite(bytes, at, [(byte)(bytes[at] ^ 1 << random.Next(8))]),
            _ => Overwrite(bytes, at, Tokens[random.Next(Tokens.Length)]),
        };
    }

    private static byte[] Overwrite(byte[] bytes, int at, byte[] token) =>
        [.. bytes[..at], .. token, .. bytes[Math.Min(bytes.Length, at + token.Length)..]];
}
