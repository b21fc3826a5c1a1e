using System.Text.Json;
using Gobmd.Milp.Tests.Files;
using Gobmd.Milp.Tests.Studies;

namespace Gobmd.Milp.Tests.Posterior;

public class PosteriorCommandTests
{
    // With r = sgn(x₁ + x₂ + v), the sum for the first bit is Φ(2) + ½ against ½ + Φ(−2).
    [Test]
    public void Solve_App_GivesThePosteriorAndItsError()
    {
        const double Tail = 0.022750131948179195;
        const string Problem = """{"H":[[1,1]],"r":[1],"sigma":1}""";

        JsonElement result = Sample.Solve(Problem, "--soft", "--llr", "app", "--llr-tolerance", "1e-6").Results().Single();

        result.Vector("llr").Should().HaveCount(2)
            .And.AllSatisfy(llr => llr.Should().BeApproximately(Math.Log((1.5 - Tail) / (0.5 + Tail)), 1e-6));
        result.GetProperty("llrError").GetDouble().Should().BeInRange(0, 1e-6);
    }

    [TestCase("solve - --engine tree --llr app", "--llr needs --soft")]
    [TestCase("solve - --engine tree --soft --llr-tolerance 0.1", "--llr-tolerance needs --llr app")]
    [TestCase("solve - --engine tree --soft --llr app --llr-tolerance 0", "--llr-tolerance must be above 0")]
    [TestCase("solve - --soft --llr app", "scip does not support --llr app")]
    [TestCase("simulate --antennas 4 --users 1 --llr app", "need --code")]
    [TestCase("simulate --antennas 4 --users 1 --llr-tolerance 0.1", "needs --llr app or the detector map")]
    [TestCase("simulate --antennas 4 --users 1 --code ldpc:64,128 --llr app --detectors scip", "scip does not support --llr app")]
    public void Flags_ThatCannotTakeEffect_AreRefused(string command, string message) =>
        StudyTool.ShouldRefuse(Tool.Run(command.Split(' ')), message);

    [Test]
    public void Compare_App_AllowsEachEngineItsError()
    {
        Tool.Outcome outcome = Tool.Run(
            "compare --engines tree,exhaustive --antennas 12 --users 5 --snr 3 --count 20 --soft --llr app".Split(' '));

        outcome.Status.Should().Be(0, outcome.Error);
    }

    [Test]
    public void Simulate_Map_TradesVectorErrorsForBitErrors()
    {
        var rows = StudyTool.Simulate("--antennas 4 --users 3 --snr 5 --trials 6000 --detectors tree,map --json").Records();

        ((long)rows[1]["bitErrors"]!).Should().BeLessThan((long)rows[0]["bitErrors"]!);
        ((long)rows[1]["vectorErrors"]!).Should().BeGreaterThan((long)rows[0]["vectorErrors"]!);
    }
}
