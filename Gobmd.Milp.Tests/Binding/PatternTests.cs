using Gobmd.Files;
using Gobmd.Files.Naming;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using static Gobmd.Milp.Tests.Binding.Workspace;

namespace Gobmd.Milp.Tests.Binding;

public class PatternTests
{
    private const int Count = 12;

    /// <summary>As HDF5 lists them: 0, 1, 10, 11, 2, …</summary>
    private static IEnumerable<int> Listed => Enumerable.Range(0, Count).OrderBy(number => $"{number}", StringComparer.Ordinal);

    private static Workspace Groups(string path, bool isColumnMajor = false, int antennas = 4) => Listed.Aggregate(
        new Workspace(isColumnMajor),
        (file, b) => file.Add(path.Replace("#", $"{b}"), [antennas, 3], at => Entry(b, at[0], at[1])));

    private static void ShouldBeInOrder(Channel[] channels, int antennas = 4)
    {
        channels.Should().HaveCount(Count);
        for (int problem = 0; problem < Count; problem++)
            ShouldBe(channels[problem], problem, antennas, 3);
    }

    [TestCase("channel_#/coeff", "channel_*/coeff")]
    [TestCase("channel_#/coeff", "/*/coeff")]
    [TestCase("sim.ch#.coeff", "sim/ch*/coeff")]
    [TestCase("run#/H", "run*")]
    [TestCase("H#", "H*")]
    public void Channels_AreTheMatchesInNaturalOrder(string path, string pattern)
    {
        foreach (bool isColumnMajor in new[] { false, true })
        {
            Workspace file = Groups(path, isColumnMajor);

            ShouldBeInOrder(file.Channels($"var H={pattern}"));
            file.Warnings.Should().BeEmpty();
        }
    }

    [Test]
    public void Axes_DescribeAMatchWithOrWithoutTheBatch(
        [Values("users,antennas,parts", "batch,users,antennas,parts", "users,antennas,parts,batch")] string axes,
        [Values] bool isColumnMajor) =>
        ShouldBeInOrder(Listed
            .Aggregate(
                new Workspace(isColumnMajor),
                (file, b) => file.Add($"g{b}/c", [3, 4, 2], at => PartOf(Entry(b, at[1], at[0]), at[2])))
            .Channels("var H=g*/c", $"axes {axes}"));

    [TestCase("c_re", "c_im", "g*/c")]
    [TestCase("a", "b", "g*/a,g*/b")]
    public void Channels_JoinThePartsOfEachMatch(string real, string imaginary, string pattern) => ShouldBeInOrder(Listed
        .Aggregate(new Workspace(), (file, b) => file
            .Add($"g{b}/{real}", [4, 3], at => Entry(b, at[0], at[1]).Real)
            .Add($"g{b}/{imaginary}", [4, 3], at => Entry(b, at[0], at[1]).Imaginary))
        .Channels($"var H={pattern}"));

    [TestCase("g#/link/r", "")]
    [TestCase("g#/r", "")]
    [TestCase("g#/link/y", " r=y")]
    [TestCase("g#/link/y", " r=g*/link/y")]
    [TestCase("y#", " r=y*")]
    public void Problems_TakeTheKeysBesideEachMatch(string received, string name)
    {
        Workspace file = Listed.Aggregate(Groups("g#/link/c"), (each, b) => each
            .Add(received.Replace("#", $"{b}"), [4], at => Sign(b, at[0])).Add($"g{b}/sigma", [], _ => b + 1));

        DetectionProblem[] problems = file.Add("levels", [], _ => 4).Problems($"var H=g*/link/c{name}");

        ShouldBeInOrder([.. problems.Select(problem => problem.Channel)]);
        problems.Select(problem => (problem.Noise.Sigma, problem.Bins[1], problem.Modulation.Levels))
            .Should().Equal(Enumerable.Range(0, Count).Select(b => (b + 1.0, Sign(b, 1).Real > 0 ? 1 : 0, 4)));
        file.Warnings.Should().BeEmpty();
    }

    [Test]
    public void Problems_ReadASquareROnTheFormatsUsualSide([Values] bool isColumnMajor) => Groups("g#/c", isColumnMajor, Count)
        .Add("r", [Count, Count], at => isColumnMajor ? Sign(at[1], at[0]) : Sign(at[0], at[1]))
        .Problems("var H=g*/c", "sigma 1").Select(problem => problem.Bins[0] > 0)
        .Should().Equal(Enumerable.Range(0, Count).Select(b => Sign(b, 0).Real > 0));

    [Test]
    public void Problems_RefuseAKeyThatSomeGroupsLack() => Groups("g#/c")
        .Add("r", [Count, 8], _ => 1).Add("g3/levels", [], _ => 4)
        .Invoking(file => file.Problems("var H=g*/c", "sigma 1"))
        .Should().Throw<BadInputException>().WithMessage("*levels is not a stack. Only 1 of the 12*");

    [TestCase("g12/c", "g*/c", "*g12/c (5x3 double) and g0/c * differ in shape*")]
    [TestCase("x", "h*/c", "There is no match for h*")]
    [TestCase("deep/er/d", "*/d", "There is no match for *")]
    public void Channels_AreRefusedWithTheCause(string extra, string pattern, string cause) =>
        Groups("g#/c").Add(extra, [5, 3], _ => 1).Invoking(file => file.Channels($"var H={pattern}"))
            .Should().Throw<BadInputException>().WithMessage(cause);

    [Test]
    public void Channels_InGroupsWithNoPattern_SuggestOne([Values("g#/coeff", "g#/H")] string path) =>
        Groups(path).Invoking(file => file.Channels()).Should().Throw<BadInputException>().WithMessage("*stacks all that match*");

    [Test]
    public void Channels_WarnOfAGroupWithNoMatch()
    {
        Workspace file = Groups("g#/c").Add("g12/other", [4, 3], _ => 1);

        ShouldBeInOrder(file.Channels("var H=g*/c"));
        file.Warnings.Should().ContainSingle().Which.Should().Contain("none in g12");
    }

    [Test]
    public void Solve_WarnsOfMatchesThatAreNumberedDifferently()
    {
        Tool.Outcome run = Sample.Solve(
            """{"H1":[[1,0],[0,1]],"H2":[[1,0],[0,1]],"r1":[1,-1],"r3":[1,1],"sigma":1}""", "--var", "H=H*", "--var", "r=r*");

        run.ShouldGive(Sample.IdentityObjective, Sample.IdentityObjective);
        run.Error.Should().Contain("numbered differently");
    }

    [Test]
    public void Solve_StacksJsonObjectsWithTheirIds() => Sample.Solve("""
        {"run10":{"H":[[1,0],[0,1]],"r":[1,1],"id":"late"},"run9":{"H":[[1,0],[0,1]],"r":[-1,1],"id":"early"},"sigma":1}
        """, "--var", "H=run*/H").Results().Select(result => $"{result.GetProperty("id")} {result.GetProperty("x")}")
        .Should().Equal("early [-1,1]", "late [1,1]");

    [Test]
    public void NaturalOrder_ComparesNumbersByValue()
    {
        string[] ordered = ["a", "a1", "a02", "a2", "a2b9", "A2b10", "a10", "a99999999999999999999999", "b"];

        Enumerable.Reverse(ordered).Order(NaturalOrder.Comparer).Should().Equal(ordered);
    }
}
