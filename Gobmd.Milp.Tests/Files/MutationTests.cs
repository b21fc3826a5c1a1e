namespace Gobmd.Milp.Tests.Files;

/// <summary>A damaged file gives a result or a refusal that names the file, and never any other failure.</summary>
public class MutationTests
{
    private static readonly string[] Seeds =
    [
        "complex.json", "powershell-utf16.json", "records.jsonl", "table.csv", "excel-H.csv", "numpy-H.txt", "octave-H.csv",
        "octave-default.mat", "octave-kinds.mat", "octave-v6.mat", "octave-v7-single.mat", "batch-last.mat", "scipy-sparse.mat",
        "scipy-sparse-v4.mat", "H.npy", "batch-first.npz", "numpy-fortran-complex64.npz",
    ];

    private static readonly byte[][] Tokens =
    [
        [0, 0, 0, 0], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80],
        [1, 0, 0, 0], [0, 0, 1, 0], [0], [1], [5],
        .. "[ ] { } [] \" \\ , ; : ( ) - # \n \r \t 0 _1 2000000000 1e999 NaN null i".Split(' ')
            .Select(System.Text.Encoding.ASCII.GetBytes),
    ];

    [TestCaseSource(nameof(Seeds))]
    public void Read_IsCleanOnDamagedFiles(string name) => Check(name, 150);

    [TestCaseSource(nameof(Seeds))]
    [Explicit("Minutes long.")]
    [Category("Long")]
    public void Read_IsCleanOnManyDamagedFiles(string name) => Check(name, 20_000);

    private static void Check(string name, int count)
    {
        byte[] original = Sample.Bytes(name);
        for (int seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            byte[] damaged = Enumerable.Range(0, random.Next(1, 4)).Aggregate(original, (bytes, _) => Mutate(bytes, random));
            Tool.Outcome[] outcomes =
                [Sample.Pipe(damaged, "inspect", "-"), Sample.Solve(damaged, "--threads", "1", "--node-limit", "50")];
            foreach (Tool.Outcome outcome in outcomes.Where(outcome => outcome.Status is not (0 or 3)))
            {
                outcome.Status.Should().Be(2, $"seed {seed} gave {outcome.Error}");
                outcome.Error.Should().Contain("gobmd: standard input", $"seed {seed}")
                    .And.NotContain("(Parameter", $"seed {seed}");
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

    private static byte[] Overwrite(byte[] bytes, int at, byte[] token) =>
        [.. bytes[..at], .. token, .. bytes[Math.Min(bytes.Length, at + token.Length)..]];
}
