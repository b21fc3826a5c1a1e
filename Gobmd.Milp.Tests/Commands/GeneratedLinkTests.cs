using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Commands;

/// <summary>What <c>generate</c> writes is the problem that the library draws.</summary>
public class GeneratedLinkTests
{
    private static readonly Link Plain = new(3, 2);

    private static readonly Dictionary<string, Link> Links = new()
    {
        ["--modulation 8psk --dither 0.5"] = Plain with { Modulation = Modulation.Psk8, Dither = 0.5 },
        ["--modulation 256qam --user-powers 0,3"] = Plain with { Modulation = Modulation.Qam256, UserPowersDb = [0, 3] },
        ["--fine-antennas 1 --fine-bits 4"] = Plain with { FineAntennas = 1, FineBits = 4 },
        ["--tones 3 --taps 2 --dither 0.5"] = Plain with { Tones = 3, Taps = 2, Dither = 0.5 },
        ["--tones 4 --used-tones 1 --bits 3"] = Plain with { Tones = 4, UsedTones = 1, ConverterBits = 3 },
        ["--tones 4 --used-tones 3 --modulation bpsk --fine-antennas 2 --fine-bits 2"] =
            Plain with { Tones = 4, UsedTones = 3, Modulation = Modulation.Bpsk, FineAntennas = 2, FineBits = 2 },
    };

    private DirectoryInfo folder = null!;

    private static IEnumerable<string> Flags => Links.Keys;

    [SetUp]
    public void MakeFolder() => folder = Directory.CreateTempSubdirectory();

    [TearDown]
    public void DeleteFolder() => folder.Delete(recursive: true);

    [Test]
    public void Solve_ReadsItBack(
        [ValueSource(nameof(Flags))] string flags, [Values(".jsonl", ".csv", ".mat", ".npz")] string extension,
        [Values(1, 3)] int count)
    {
        string path = PathOf("problems" + extension);

        Tool.Run([.. $"generate --antennas 3 --users 2 --count {count} {flags} --out".Split(' '), path]).Status.Should().Be(0);
        Tool.Outcome outcome = Tool.Run("solve", path, "--json", "--engine", "exhaustive");

        outcome.ShouldGive([.. Enumerable.Range(0, count).Select(trial => Optimum(Links[flags], trial))]);
        outcome.Error.Should().BeEmpty();
    }

    [TestCase("1+2j\n-1\n-2j\n3\n")]
    [TestCase("1,2\n-1,0\n0,-2\n3,0\n")]
    [TestCase("re,im\n1,2\n-1,0\n0,-2\n3,0\n")]
    [TestCase("Imag,Real\n2,1\n0,-1\n-2,0\n0,3\n")]
    [TestCase("Q,I\n2,1\n0,-1\n-2,0\n0,3\n")]
    public void AConstellationFile_SetsThePointsOfEveryCommand(string text)
    {
        var points = Modulation.FromPoints([new(1, 2), -1, new(0, -2), 3]);
        string file = PathOf("points.csv"), problem = PathOf("problem.json");
        File.WriteAllText(file, text);
        string[] link = ["--antennas", "3", "--users", "2", "--constellation", file];

        Tool.Run(["generate", .. link, "--out", problem]).Status.Should().Be(0);

        Tool.Run("solve", problem, "--json", "--engine", "exhaustive", "--var", "constellation=", "--constellation", file)
            .ShouldGive(Optimum(Plain with { Modulation = points }, trial: 0));
        Tool.Outcome study = Tool.Run(["simulate", .. link, "--snr", "0", "--trials", "2", "--detectors", "ep"]);
        study.Output.Should().Contain(points.Name, study.Error);
        Tool.Run(["generate", .. link, "--out", file]).ShouldRefuse("would overwrite");
    }

    [Test]
    public void AConstellationFile_InPolarForm_IsRefused()
    {
        File.WriteAllText(PathOf("polar.csv"), "magnitude,phase\n0.5,0.5\n2.5,1.5\n");

        Tool.Run("generate", "--antennas", "1", "--users", "1", "--constellation", PathOf("polar.csv")).ShouldRefuse("'phase'");
    }

    [Test]
    public void Simulate_DrawsFromTheTonesOfAGeneratedFile()
    {
        string path = PathOf("channels.npz");
        Tool.Run([.. "generate --antennas 3 --users 2 --tones 8 --taps 2 --count 4 --out".Split(' '), path]);
        string[] study = "simulate --axes batch,tones,antennas,users --snr 0 --trials 5 --detectors ep --json".Split(' ');

        Tool.Run([.. study, "--channel", path]).Numbers("bits").Should().Equal(5 * 8 * 2 * 2);
    }

    private static double Optimum(Link link, int trial) =>
        MlSolver.SolveMl(link.Draw(10, seed: 1, trial).Problem, new() { Engine = MlEngine.Exhaustive }).Objective;

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
