using System.Text.Json.Nodes;
using Gobmd.Cli.Comparing;
using Gobmd.Files;
using Gobmd.Files.Problems;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Comparing;

public class CompareTests
{
    [Test]
    public void Compare_GeneratedProblems_PrintsALinePerEngineAndSnr()
    {
        Tool.Outcome run = Tool.Run(
            "compare", "--engines", "exhaustive,tree", "--users", "3", "--snr", "0,10", "--count", "7", "--json");

        run.Status.Should().Be(0);
        JsonNode[] lines = [.. run.Lines.Select(line => JsonNode.Parse(line)!)];
        lines.Select(line => $"{line["engine"]} {line["snrDb"]} {line["proven"]} {line["disagreements"]}")
            .Should().Equal("exhaustive 0 7 0", "tree 0 7 0", "exhaustive 10 7 0", "tree 10 7 0");
        ((double)lines[0]["meanNodes"]!).Should().Be(64);
        ((double)lines[1]["speedUp"]!)
            .Should().BeApproximately((double)lines[0]["meanSeconds"]! / (double)lines[1]["meanSeconds"]!, 1e-9);
    }

    [Test]
    public void Compare_Help_ListsEveryFlagOfALink()
    {
        string help = Tool.Run("compare", "--help").Output;

        LinkSettings.All.Should().AllSatisfy(setting => help.Should().Contain($"--{setting.Name} "));
    }

    [Test]
    public void Compare_FlagsOfALink_DrawThatLinksProblems([Range(0, 3)] int kind)
    {
        string channel = Tool.Fixture("Files/H.npy");
        Channel[] set = ChannelFile.Read(channel);
        var plain = new Link(18, 4) { Modulation = Modulation.Qam16 };
        (string[] flags, Link link) = kind switch
        {
            0 => (["--pilots", "8", "--correlation", "0.9"], plain with { Pilots = 8, Channels = ChannelModel.Rician(0, 0.9) }),
            1 => (["--paths", "1", "--bits", "2"], plain with { Channels = ChannelModel.Sparse(1), ConverterBits = 2 }),
            2 => (["--tones", "2", "--users", "2"], plain with { Tones = 2, Users = 2 }),
            _ => ((string[])["--channel", channel, "--users", "2"],
                plain with { Antennas = set[0].Rows / 2, Users = 2, Channels = ChannelModel.FromSet(set, 2) }),
        };
        var tree = new MlOptions { Engine = MlEngine.Tree, Threads = 1 };

        Tool.Outcome run =
            Tool.Run(["compare", "--engines", "tree", "--modulation", "16qam", "--count", "9", "--json", .. flags]);

        run.Status.Should().Be(0, run.Error);
        ((double)JsonNode.Parse(run.Lines[0])!["meanNodes"]!).Should().Be(
            Enumerable.Range(0, 9).Average(trial => MlSolver.SolveMl(link.Draw(10, 1, trial).Problem, tree).Statistics.Nodes));
    }

    [Test]
    public void Compare_RunsThatHitALimit_AreCountedAndMakeTheSpeedUpABound()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(
            "p.json", """{"H": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], "r": [1, 1, 1, 1], "sigma": 1}""");

        Tool.Outcome run = Tool.Run("compare", path, "--engines", "exhaustive,tree", "--node-limit", "5");

        run.Status.Should().Be(0);
        run.Lines[2].Should().MatchRegex(@"^exhaustive +0/1 +1 ");
        run.Lines[3].Should().MatchRegex(@"^tree +1/1 +0 .* > \S+ +agrees$");
    }

    [TestCase("--engines tree,cplex", "*cplex*")]
    [TestCase("--count 0", "*--count*")]
    [TestCase("--sigma 1", "*--sigma is for problems from a file*")]
    [TestCase("--axes antennas,users", "*--axes is for problems from a file*")]
    [TestCase("--real-form", "*--real-form goes with --channel*")]
    [TestCase("p.json --pilots 8", "*--pilots is for generated problems*")]
    [TestCase("--paths 1 --correlation 0.5", "*--correlation does not go with --paths*")]
    [TestCase("--engines lp-tree --modulation 16qam", "*lp-tree*16qam*")]
    [TestCase("--engines exhaustive --users 20", "*2^40*")]
    public void Compare_BadFlags_AreRefused(string flags, string message)
    {
        Tool.Outcome run = Tool.Run(["compare", .. flags.Split(' ')]);
        (run.Status, run.Output).Should().Be((2, ""));
        run.Error.Should().Match(message);
    }

    [TestCase(10.0000001, 3, 0)]
    [TestCase(10.0001, 3, 1)]
    [TestCase(9.9999, 3, 1)]
    [TestCase(10, -3, 1)]
    public void Agreement_TwoProvenResults_ConflictOnlyBeyondTheTolerance(double objective, double llr, int conflicts)
    {
        var agreement = new Agreement([Proven(MlEngine.Scip, 10, 3), Proven(MlEngine.Tree, objective, llr)]);

        agreement.Conflicts.Should().HaveCount(conflicts);
        agreement.Disagreements(MlEngine.Tree).Should().Be(conflicts);

        static EngineRuns Proven(MlEngine engine, double f, double llr) =>
            new(engine, [new(Label.Of(1), new(MlStatus.Optimal, [1], false, f, f - 1e-6, [llr], new()), Math.Log(f))]);
    }

    [TestCase(MlEngine.Tree, -2000.0001, 0)]
    [TestCase(MlEngine.Tree, -2001, 1)]
    [TestCase(MlEngine.LpTree, -2001, 0)]
    public void Agreement_ObjectivesThatUnderflow_AreComparedByTheirLogarithms(MlEngine engine, double log, int conflicts)
    {
        new Agreement([Proven(MlEngine.Scip, -2000), Proven(engine, log)]).Conflicts.Should().HaveCount(conflicts);

        static EngineRuns Proven(MlEngine engine, double log) =>
            new(engine, [new(Label.Of(1), new(MlStatus.Optimal, [1], false, 0, 0, [], new()), log)]);
    }

    [Test]
    public void Compare_ChannelAndReceived_ComeFromFilesOfTheirOwn()
    {
        Tool.Outcome run = Tool.Run(
            "compare", "--engines", "exhaustive,tree", "--json", "--snr-db", "5",
            "--channel", Tool.Fixture("Files/H.npy"), "--received", Tool.Fixture("Files/r.npy"));

        run.Lines.Select(line => (int)JsonNode.Parse(line)!["proven"]!).Should().Equal([1, 1], run.Error);
    }
}
