using System.IO.Pipes;
using System.Text.Json;
using Gobmd.Cli;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp.Tests.Files;

namespace Gobmd.Milp.Tests.Commands;

public class SolveCommandTests
{
    private const string Good = Sample.Identity;
    private const double Objective = Sample.IdentityObjective;

    private static string With(string members) => $"{Good[..^1]},{members}}}";

    [Test]
    public void Solve_PrintsTheContractedKeys() =>
        Sample.Solve(Good, "--soft").Results().Single().EnumerateObject().Select(key => key.Name)
        .Should().Equal("id", "status", "x", "objective", "lowerBound", "nodes", "cuts", "seconds", "llr");

    [Test]
    public void Solve_ShowsPeopleComplexSymbols() => Tool.Run("solve", Sample.PathOf("complex.json")).Output
        .Should().Contain("optimal").And.Contain("+1+1j -1+1j +1-1j -1+1j").And.Contain("5.837474415");

    [TestCase($"[{Good},{Good}]")]
    [TestCase($"[\n  {Good},\n  {Good},\n]\n")]
    [TestCase($"// two runs\n{Good}\r\n\r\n\uFEFF{Good}")]
    [TestCase($"{{\n\"h\": [[1,0],[0,1]], \"R\": [[true],[false]], \"n0\": 2, \"id\": \"}}\\\"\"\n}}\n{Good}")]
    public void Solve_ReadsRecordsHoweverTheyAreLaidOut(string text) => Sample.Solve(text).ShouldGive(Objective, Objective);

    [Test]
    public void Solve_LosesNothingToBadLines([Values("1", "2")] string threads, [Values(1, 700)] int broken)
    {
        string[] lines = [.. Enumerable.Repeat(Good, 3000)];
        (lines[broken - 1], lines[2499]) = (Good[..20], Good.Replace("\"sigma\":1", "\"sigma\":-1", StringComparison.Ordinal));

        Tool.Outcome outcome = Sample.Solve(string.Join('\n', lines), "--threads", threads);

        outcome.ShouldRefuse($"line {broken}: Not valid JSON");
        outcome.ShouldRefuse("line 2500: sigma must be positive");
        outcome.Numbers("id").Should().Equal(Enumerable.Range(1, 3000).Except([broken, 2500]).Select(id => (double)id));
    }

    [Test]
    public void Solve_WarnsOnceOfAnUnknownKey()
    {
        Tool.Outcome outcome = Sample.Solve($"{With("\"priors\":[1,2]")}\n{With("\"priors\":[1,2]")}");

        outcome.ShouldGive(Objective, Objective);
        outcome.Error.Trim().Should().Be("gobmd: warning: standard input: Ignoring the unknown key 'priors'.");
    }

    [Test]
    public void Solve_PrintsInfinityAsANumberThatEveryParserReads()
    {
        Sample.Solve(With("\"fixed\":[0,-1]"), "--soft").Results()[0].Vector("llr")[1].Should().Be(-1e308);
        string impossible = With("\"constraints\":[{\"coefficients\":[1,1],\"lower\":3}]");
        Tool.Outcome outcome = Tool.Run(["solve", "-", "--json"], impossible, default);
        outcome.Status.Should().Be(3);
        outcome.Output.Should().Contain("\"status\":\"infeasible\",\"x\":[],\"objective\":1e308");
    }

    [TestCase("\"constraints\":[{\"coefficients\":[1,1],\"lower\":2,\"upper\":Infinity}]")]
    [TestCase("\"constraints\":{\"coefficients\":[0,-1],\"lower\":null,\"upper\":0}")]
    [TestCase("\"constraints\":[[1,1],[1,0]],\"constraintsLower\":[2,-5]")]
    [TestCase("\"fixed\":[0,1]")]
    [TestCase("\"prior\":[0,9]")]
    [TestCase("\"dither\":[0,9],\"prior\":[0,0.1]")]
    public void Solve_AppliesExtendedKeys(string members) =>
        Tool.Run(["solve", "-", "--json"], With(members), default).Results()[0].Vector("x").Should().Equal(1, 1);

    [Test]
    public void Solve_ReadsBinsOfQam() =>
        Sample.Solve("""{"H":[[1,0],[0,1]],"thresholds":[-2,0,2],"bins":[3,1],"sigma":0.1,"levels":4}""")
        .Results()[0].Vector("x").Should().Equal(3, -1);

    [Test]
    public void Solve_TakesSignsOnlyWhenAsked()
    {
        const string Samples = """{"H":[[1,0],[0,1]],"r":[0,-2.5],"sigma":1}""";

        Sample.Solve(Samples).ShouldRefuse("--take-signs");
        Sample.Solve(Samples, "--take-signs").Results()[0].Vector("x").Should().Equal(1, -1);
    }

    [Test]
    public void Solve_ChoosesVariablesByFlag()
    {
        const string Renamed = """{"G":[[1,0],[0,1]],"y":[1,-1],"sigma":1}""";

        Sample.Solve(Renamed)
            .ShouldRefuse("it holds G (2x2 double), y (2 double), sigma (scalar double). Choose by name with --var H=");
        Sample.Solve(Renamed, "--var", "G", "--var", "r=y").ShouldGive(Objective);
        Sample.Solve(With("\"dither\":true"), "--var", "dither=").ShouldGive(Objective);
    }

    [TestCase("--sigma", "1")]
    [TestCase("--n0", "2")]
    [TestCase("--snr-db", "0")]
    public void Solve_LetsFlagsSetTheNoise(string flag, string value) =>
        Sample.Solve("""{"H":[[1,0],[0,1]],"r":[1,-1],"sigma":7}""", flag, value).ShouldGive(Objective);

    [TestCase("only one of", "--sigma", "1", "--n0", "2")]
    [TestCase("--llr-clip needs --soft", "--llr-clip", "5")]
    [TestCase("lp-tree", "--node-order", "best-bound")]
    [TestCase("--time-limit", "--time-limit", "-1")]
    [TestCase("threads", "--threads", "0")]
    [TestCase("--sigma takes a number, not '0,5'", "--sigma", "0,5")]
    [TestCase("--llr-clip takes a number, not '2,5'", "--soft", "--llr-clip", "2,5")]
    [TestCase("--node-limit takes a whole number, not '1,000'", "--node-limit", "1,000")]
    [TestCase("no flag --snr. Did you mean --snr-db?", "--snr", "10")]
    [TestCase("first or last", "--batch-axis", "2")]
    [TestCase("must end in", "--out", "results.xlsx")]
    [TestCase("folder does not exist", "--out", "missing/results.mat")]
    public void Solve_RefusesBadFlags(string cause, params string[] flags) => Sample.Solve(Good, flags).ShouldRefuse(cause);

    [Test]
    public void Solve_TakesLimitsAsScriptsPrintThem() =>
        Sample.Solve(Good, "--node-limit", "1000000.0", "--time-limit", "inf", "--threads", "1e0").ShouldGive(Objective);

    [Test]
    public void Solve_NamesAMistypedFlagRatherThanTheFile() =>
        Tool.Run("solve", "--jsn", Sample.PathOf("complex.json")).ShouldRefuse("solve has no flag --jsn.");

    [Test]
    public void Solve_RefusesAnEngineOnceRatherThanForEachProblem() =>
        Tool.Run("solve", Sample.PathOf("batch-first.npz"), "--engine", "lp-tree", "--soft").Error.Trim()
            .Should().Be("gobmd: The engine lp-tree does not support soft output. Use scip, tree or exhaustive.");

    [Test]
    public void Solve_RefusesBoundsWithoutConstraints() =>
        Sample.Solve(With("\"constraintsLower\":[7]")).ShouldRefuse("constraintsLower is given, but no constraints");

    [Test]
    public void Solve_PointsFromModulationToLevels() =>
        Sample.Solve(With("\"modulation\":\"16qam\"")).Error.Should().Contain("with levels or --modulation");

    [Test]
    public void Generate_RefusesADecimalComma() =>
        Tool.Run("generate", "--antennas", "1", "--users", "1", "--snr", "2,5").ShouldRefuse("takes a number, not '2,5'");

    [Test]
    public void Solve_StopsWaitingForInputWhenInterrupted([Values("1", "2")] string threads)
    {
        using var feeder = new AnonymousPipeServerStream(PipeDirection.Out);
        using var stalled = new AnonymousPipeClientStream(PipeDirection.In, feeder.ClientSafePipeHandle);
        using StringWriter output = new(), error = new();
        var interrupt = new CancellationToken(canceled: true);
        var terminal = new Terminal(output, error, () => new InterruptibleStream(stalled, interrupt), false, interrupt);

        Program.Run(["solve", "-", "--threads", threads], terminal).Should().Be(3);

        error.ToString().Should().Contain("Interrupted");
        // Ends the read that was given up on.
        feeder.WriteByte(0);
    }

    [Test]
    public void Solve_ReturnsTheBestPointWhenInterrupted()
    {
        string hard = Tool.Run("generate", "--antennas", "128", "--users", "64", "--snr-db", "-5").Output;

        Tool.Outcome outcome = Tool.Run(
            ["solve", "-", "--json", "--engine", "tree"], hard, new CancellationToken(canceled: true));

        outcome.Status.Should().Be(3);
        JsonElement result = outcome.Results().Single();
        result.GetProperty("status").GetString().Should().Be("cancelled");
        result.Vector("x").Should().HaveCount(128);
    }
}
