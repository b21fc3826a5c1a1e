using System.IO.Compression;
using System.Text;

namespace Gobmd.Milp.Tests.Files;

/// <summary>The same problems in layouts that are easy to misread. The objectives come from enumeration elsewhere.</summary>
public class ReaderCaseTests
{
    private static readonly double[] Objectives =
        [4.53169592832899, 3.467005700339411, 5.100985030116116, 3.3720199567780575, 8.21117151035234, 3.0742521878986975];

    private static string PathOf(string name) => Sample.PathOf(Path.Combine("Readers", name));

    private static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    private static Tool.Outcome Solve(params string[] args) => Tool.Run(["solve", "--json", "--engine", "tree", .. args]);

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var deflater = new GZipStream(packed, CompressionLevel.Optimal))
            deflater.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }

    [Test]
    public void Solve_ReadsHdf5Layouts(
        [Values("checksummed", "resizable", "unlimited-last", "lzf", "user-block", "dangling-link")] string name) =>
        Solve(PathOf($"{name}.h5")).ShouldGive(Objectives);

    [Test]
    public void Solve_LooksPastAUserBlockOfText()
    {
        byte[] block = Encoding.ASCII.GetBytes("""{"note": "measured"}""".PadRight(8192));
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.PathOf("noted.h5"), [.. block, .. Bytes("lzf.h5")]);

        Solve(folder.PathOf("noted.h5")).ShouldGive(Objectives);
    }

    [Test]
    public void Solve_RefusesAChunkThatFailsItsChecksum()
    {
        byte[] file = Bytes("checksummed.h5");
        file[file.AsSpan().IndexOf(BitConverter.GetBytes(0.244))] ^= 1;

        Sample.Solve(file).ShouldRefuse("a chunk of H fails its checksum");
    }

    [Test]
    public void Solve_ReadsOctaveFormats([Values("octave.bin", "octave.h5", "octave.gz")] string name) =>
        Solve(PathOf(name)).ShouldGive(Objectives[0]);

    [Test]
    public void Solve_KeepsTheEndOfARange() => Solve(PathOf("range.txt")).ShouldGive(11.029014504397072);

    [Test]
    public void Solve_SkipsTheLabelsOfPandas([Values("named-index", "numbered-header")] string name) =>
        Solve("--channel", PathOf($"{name}.csv"), "--received", PathOf("r.npy"), "--n0", "0.5").ShouldGive(Objectives[0]);

    [Test]
    public void Solve_AsksAboutAnIndexWithNoHeader()
    {
        string[] args = ["--channel", PathOf("index-no-header.csv"), "--received", PathOf("r.npy"), "--n0", "0.5"];

        Solve(args).ShouldRefuse("--index");
        Solve([.. args, "--index", "yes"]).ShouldGive(Objectives[0]);
    }

    [Test]
    public void Solve_ReadsAWorkbook() =>
        Solve("--channel", PathOf("H.xlsx"), "--received", PathOf("r-real.npy"), "--sigma", "0.5").ShouldGive(Objectives[0]);

    [Test]
    public void Solve_AsksForTheCodePageOfAnId()
    {
        Solve(PathOf("cp1252.csv")).ShouldRefuse("--encoding");
        Solve(PathOf("cp1252.csv"), "--encoding", "klingon").ShouldRefuse("must name a code page");
    }

    [TestCase("windows-1252", "essai \u00e9")]
    [TestCase("cp1251", "essai \u0439")]
    public void Solve_ReadsTheCodePageThatIsNamed(string encoding, string id) =>
        Solve(PathOf("cp1252.csv"), "--encoding", encoding).Results().Single().GetProperty("id").GetString().Should().Be(id);

    [TestCase("yes", 1)]
    [TestCase("no", 2)]
    public void Inspect_TakesTheWordOfTheUserOnAnIndex(string answer, int columns) =>
        Sample.Pipe("0,0.5\n1,0.3\n2,0.1"u8.ToArray(), "inspect", "-", "--json", "--index", answer).Results().Single()
            .Vector("shape").Should().Equal(3, columns);

    [Test]
    public void Solve_ReadsATableThatCountsFromZero() =>
        Sample.Solve(",sigma,H_0_0,H_0_1,H_1_0,H_1_1,r_0,r_1\n0,1,1,0,0,1,1,-1").ShouldGive(Sample.IdentityObjective);

    [Test]
    public void Solve_ReadsALineBreakInAQuotedCell()
    {
        const string Header = "note,sigma,H_1_1,H_1_2,H_2_1,H_2_2,r_1,r_2\n";

        Sample.Solve(Header + "\"a\n\n# b\",1,1,0,0,1,1,-1").ShouldGive(Sample.IdentityObjective);
        Sample.Solve(Header + "\"a,1,1,0,0,1,1,-1").ShouldRefuse("quote in line 2 is never closed");
    }

    [Test]
    public void Solve_ReadsEveryMemberOfAGzipFile() => Sample.Solve([.. Gzip(Sample.Identity + "\n"), .. Gzip(Sample.Identity)])
        .ShouldGive(Sample.IdentityObjective, Sample.IdentityObjective);

    [Test]
    public void Solve_RefusesGzipThatIsCutShort()
    {
        byte[] whole = Gzip(string.Join('\n', Enumerable.Repeat(Sample.Identity, 50)));

        for (int length = 2; length < whole.Length; length++)
            Sample.Solve(whole[..length]).ShouldRefuse("damaged or ends early");
    }

    [Test]
    public void Solve_RefusesAGzipBomb() => Sample.Solve(Gzip(new string(' ', 65 << 20))).ShouldRefuse("would expand");
}
