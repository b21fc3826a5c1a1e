using Gobmd.Cli;
using Gobmd.Files;
using Gobmd.Files.Writing;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Commands;

public class UsageTests
{
    [TestCase("help solve", "solve --help")]
    [TestCase("help", "--help")]
    public void Help_AsACommand_IsTheFlag(string command, string flag) =>
        Tool.Run(command.Split(' ')).Should().Be(Tool.Run(flag.Split(' '))).And.Match<Tool.Outcome>(run => run.Status == 0);

    [TestCase("simulate --antenas 8", "Did you mean --antennas?")]
    [TestCase("simulate --snr-db 8", "Did you mean --snr?")]
    [TestCase("solve a.mat --unit_energy", "Did you mean --unit-energy?")]
    [TestCase("solve --sotf", "Did you mean --soft?")]
    [TestCase("solve a.mat --colour", "has no flag --colour. See")]
    [TestCase("simulate --antennas 4 --users 1 --snr 0 --real-form", "go with --channel")]
    [TestCase("help slove", "no command slove. Did you mean solve?")]
    [TestCase("simulat --users 2", "no command simulat. Did you mean simulate?")]
    public void MisusedWords_AreRefusedWithAHint(string command, string expected) =>
        Tool.Run(command.Split(' ')).ShouldRefuse(expected);

    [Test]
    public void Generate_RefusesASizeAtItsFirstProblem()
    {
        using var folder = new ScratchFolder();
        var file = new RecordFile(folder.PathOf("huge.mat"));
        var link = new Link(64, 16);
        int drawn = 0;
        var records = Enumerable.Range(0, 3).Select(_ => ProblemRecord.Of(++drawn, link.Draw(10, 1, drawn)));

        file.Invoking(huge => huge.Write(records, 1_000_000)).Should().Throw<BadInputException>().WithMessage("*2 GiB*");
        drawn.Should().Be(1);
    }

    [Test]
    public void Simulate_WithPilots_ShowsTheEstimatesErrorInDecibels()
    {
        string[] lines = Tool.Run("simulate --antennas 32 --users 4 --pilots 20 --snr 6.02 --detectors zf".Split(' ')).Lines;

        lines[^2].Should().EndWith("estimation MSE");
        lines[^1].Should().MatchRegex(@"-7\.[23]\d dB$");
    }

    [Test]
    public void Solve_AsText_LabelsEachLlr()
    {
        // A fixed symbol has infinite LLRs with the signs of its bits: +3 is 01 and -1 is 10.
        byte[] problem = """
            {"H":{"re":[[1,1]],"im":[[0,0]]},"r":[1,1],"sigma":9,"levels":4,"fixed":{"re":[1,3],"im":[1,-1]}}
            """u8.ToArray();

        Sample.Pipe(problem, "solve", "-", "--soft", "--engine", "tree").Output.Should().Contain(
            "user 2: re bit 1 = Infinity, re bit 2 = -Infinity, im bit 1 = -Infinity, im bit 2 = Infinity");
    }

    [Test]
    public void Solve_ABatchThatFailsForOneReason_SaysItOnce()
    {
        string[] bad = [.. Enumerable.Range(2, 500).Select(k => $$"""{"H":[[1],[1]],"r":[{{k}}.5,-1],"sigma":1}""")];

        Errors(bad).Should().SatisfyRespectively(
            first => first.Should().Match("*line 1: r holds values other than signs*--take-signs*"),
            second => second.Should().Contain("All 500 problems"));
        Errors([.. bad[..4], Sample.Identity, bad[0], "{}"]).Should().SatisfyRespectively(
            first => first.Should().Contain("line 1"),
            second => second.Should().Match("*next 3 problems*line 4*"),
            third => third.Should().Contain("line 6"),
            fourth => fourth.Should().Contain("line 7: There is no H"));

        static string[] Errors(string[] lines) => Sample.Solve(string.Join('\n', lines)).Error.Trim().Split('\n');
    }

    [TestCase(typeof(OutOfMemoryException), "gobmd: Out of memory.*")]
    [TestCase(typeof(InsufficientMemoryException), "gobmd: The cause.")]
    [TestCase(typeof(PlatformNotSupportedException), "gobmd: The cause.")]
    public void AFaultOfTheMachine_IsNotBlamedOnTheInput(Type kind, string message)
    {
        using StringWriter output = new(), error = new();
        var fault = (Exception)Activator.CreateInstance(kind, "The cause.")!;

        Program.Run(["solve", "-"], new Terminal(output, error, () => throw fault, false, default)).Should().Be(1);
        error.ToString().Trim().Should().Match(message);
    }
}
