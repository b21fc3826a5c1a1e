using System.Text.Json;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Commands;

/// <summary><c>generate</c> and <c>solve --out</c>. That other programs open these files is checked by .ci/wrappers.</summary>
public class OutputFileTests
{
    private const string Good = Sample.Identity;

    [Test]
    public void Generate_WritesWhatTheLinkDraws(
        [Values("mat", "npz", "csv", "jsonl", "json")] string extension, [Values(1, 3)] int bits, [Values(1, 3)] int size)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf($"problems.{extension}");
        var link = new Link(size, size) { Modulation = Modulation.Qam16, ConverterBits = bits, Dither = 0.5 };

        Tool.Run("generate", "--antennas", $"{size}", "--users", $"{size}", "--count", "3", "--seed", "9", "--snr-db", "12",
            "--modulation", "16qam", "--bits", $"{bits}", "--dither", "0.5", "--out", path).Status.Should().Be(0);

        Tool.Outcome outcome = Tool.Run("solve", path, "--json", "--engine", "tree");
        outcome.ShouldGive(
            [.. Enumerable.Range(0, 3).Select(trial => MlSolver.SolveMl(link.Draw(12, 9, trial).Problem).Objective)]);
        outcome.Error.Should().BeEmpty();
    }

    [Test]
    public void Generate_IncludesTheSentSymbols()
    {
        Tool.Outcome drawn = Tool.Run("generate", "--antennas", "64", "--users", "2", "--snr-db", "30");
        JsonElement sent = drawn.Results().Single().GetProperty("sent");

        Sample.Solve(drawn.Output).Results()[0].Vector("x").Should().Equal([.. sent.Vector("re"), .. sent.Vector("im")]);
    }

    [Test]
    public void Out_KeepsRowsLevelWithProblemsAndTextAsText()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("results.csv");

        Sample.Solve("{\"id\":\"=cmd()\",\"H\":1,\"r\":1,\"sigma\":1}\nbroken\n" + Good, "--out", path).ShouldRefuse("line 2");

        File.ReadLines(path).Select(line => string.Join(',', line.Split(',')[..4]))
            .Should().Equal("id,status,x_1,x_2", "'=cmd(),optimal,1,", "2,refused,,", "3,optimal,1,-1");
    }

    [Test]
    public void Out_HoldsLlrs([Values("mat", "npz")] string extension)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf($"results.{extension}");

        Sample.Solve("""{"H":[[1,0],[0,1]],"r":[1,1],"sigma":1}""", "--soft", "--out", path).Status.Should().Be(0);

        // Each is ln Φ(1) - ln Φ(-1).
        Tool.Run("inspect", path, "--json").Results().Single(item => item.GetProperty("name").GetString() == "llr")
            .GetProperty("sum").GetDouble().Should().BeApproximately(2 * 1.668267865985814, 1e-6);
    }

    [Test]
    public void Out_KeepsTheResultsBeforeAFileBreaksOff()
    {
        using var folder = new ScratchFolder();

        Sample.Solve($"[{Good},{Good}", "--out", folder.PathOf("results.jsonl")).ShouldRefuse("ends early");

        File.ReadLines(folder.PathOf("results.jsonl")).Should().HaveCount(2);
    }

    [Test]
    public void Out_DestroysNeitherTheInputNorOldResults()
    {
        using var folder = new ScratchFolder();
        string input = folder.Write("problems.jsonl", Good), old = folder.Write("old.jsonl", "precious");

        Tool.Run("solve", input, "--out", input).ShouldRefuse("overwrite the input");
        Sample.Solve("{}", "--out", old).ShouldRefuse("was not written");

        (File.ReadAllText(input), File.ReadAllText(old)).Should().Be((Good, "precious"));
    }

    [Test]
    public void AtomicFile_LeavesNoTraceOfAFailedWrite()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("kept.txt", "old");

        FluentActions.Invoking(() => AtomicFile.Write(path, stream =>
        {
            stream.WriteByte(1);
            throw new IOException("The disk is full.");
        })).Should().Throw<IOException>();

        File.ReadAllText(path).Should().Be("old");
        Directory.GetFiles(folder.PathOf("")).Should().ContainSingle();
    }
}
