using Gobmd.Files;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using static Gobmd.Milp.Tests.Binding.Workspace;

namespace Gobmd.Milp.Tests.Binding;

/// <summary>A layout has a letter for each axis: batch, antennas, users or parts.</summary>
public class PartsAxisTests
{
    private static string AxesOf(string layout) => "axes " + string.Join(',', layout.Select(
        letter => letter switch { 'b' => "batch", 'a' => "antennas", 'u' => "users", _ => "parts" }));

    private static Workspace Add(Workspace file, string key, string layout, int count, int antennas)
    {
        int[] shape = [.. layout.Select(letter => letter switch { 'b' => count, 'a' => antennas, 'u' => 3, _ => 2 })];
        return file.Add(key, shape, at =>
        {
            var number = key == "H" ? Entry(Index('b'), Index('a'), Index('u')) : Sign(Index('b'), Index('a'));
            return layout.Contains('p') ? PartOf(number, Index('p')) : number;

            int Index(char letter) => layout.Contains(letter) ? at[layout.IndexOf(letter)] : 0;
        });
    }

    // 400 channels are more than one block of the reader, and give runs longer than one.
    [Test]
    public void Channels_TakeThePartsFromAnyAxis(
        [Values("baup", "bpau", "pbau", "aupb", "uabp", "bap")] string layout, [Values] bool isColumnMajor)
    {
        Workspace file = Add(new Workspace(isColumnMajor), "H", layout, 400, 5);

        Channel[] channels = file.Channels(AxesOf(layout));

        channels.Should().HaveCount(400);
        for (int problem = 0; problem < 400; problem += 21)
            ShouldBe(channels[problem], problem, 5, layout.Contains('u') ? 3 : 1);
        file.Warnings.Should().BeEmpty();
    }

    [TestCase("baup", "bap", 4, 4)]
    [TestCase("baup", "bap", 2, 2)]
    [TestCase("bpau", "bpa", 2, 4)]
    [TestCase("bpau", "bap", 5, 4)]
    [TestCase("baup", "ba", 2, 4)]
    [TestCase("aubp", "abp", 2, 4)]
    [TestCase("aup", "bap", 2, 4)]
    [TestCase("aup", "bap", 8, 4)]
    [TestCase("pau", "bpa", 5, 4)]
    [TestCase("aup", "ap", 1, 4)]
    public void Problems_TakeThePartsOfRToo(string channel, string received, int count, int antennas)
    {
        Workspace file = Add(Add(new Workspace(), "H", channel, count, antennas), "r", received, count, antennas);

        DetectionProblem[] problems = file.Add("sigma", [], _ => 1).Problems(AxesOf(channel));

        problems.Should().HaveCount(count);
        for (int problem = 0; problem < count; problem++)
        {
            ShouldBe(problems[problem].Channel, channel.Contains('b') ? problem : 0, antennas, 3);
            problems[problem].Bins.Should().Equal(Enumerable.Range(0, 2 * antennas)
                .Select(row => PartOf(Sign(problem, row % antennas), row / antennas) > 0 ? 1 : 0));
        }
        file.Warnings.Should().BeEmpty();
    }

    [Test]
    public void Problems_LeaveTwoVectorsInRealForm() => Add(new Workspace(), "H", "baup", 2, 4)
        .Add("r", [2, 8], at => 2 * at[0] - 1).Add("sigma", [], _ => 1).Problems(AxesOf("baup"))
        .Select(problem => problem.Bins.Sum()).Should().Equal(0, 8);

    [TestCase("baup", "", "*`axes` batch,antennas,users,parts.")]
    [TestCase("bap", "", "*`axes` antennas,users,parts for one channel, or batch,antennas,parts for one user.")]
    [TestCase("baup", "bapu", "*must have length 2*")]
    [TestCase("bau", "baup", "*complex already*")]
    [TestCase("baup", "bpup", "*only once*")]
    public void Channels_AreRefusedWithTheCause(string layout, string named, string cause) =>
        Add(new Workspace(), "H", layout, 9, 4).Invoking(file => file.Channels(named.Length == 0 ? [] : [AxesOf(named)]))
            .Should().Throw<BadInputException>().WithMessage(cause);

    [TestCase("bap", "batch-axis first", true)]
    [TestCase("aup", "batch-axis last", true)]
    [TestCase("bap", "axes batch,antennas,users", false)]
    public void Channels_WarnOfARealAxisOfTwoUnlessItIsNamed(string layout, string setting, bool warns)
    {
        Workspace file = Add(new Workspace(), "H", layout, 9, 4);

        file.Channels(setting);

        file.Warnings.Count(warning => warning.Contains("parts")).Should().Be(warns ? 1 : 0);
    }

    [TestCase("""{"H":[[1,2],[3,4],[5,6]],"r":[[1,1],[1,-1],[1,1]],"sigma":9}""", 0, true)]
    [TestCase("""{"H":[[1,2],[3,4],[5,6]],"r":{"re":[1,1,1],"im":[1,-1,1]},"sigma":9}""", 2, true)]
    [TestCase("""{"H":[[[1,2],[3,4],[5,6]],[[1,2],[3,4],[5,7]]],"r":[[1,1,1,1,1,1],[1,1,1,1,1,1]],"sigma":9}""", 2, true)]
    [TestCase("""{"H":[[1,2],[3,4],[5,6]],"r":[1,-1,1],"sigma":9}""", 0, false)]
    [TestCase("""{"H":[[1,-3],[2,-4],[3,1],[4,2]],"r":[[1,1,1,1],[1,-1,1,1]],"sigma":9}""", 0, false)]
    public void Solve_SuggestsPartsWhereTheyWouldFit(string problem, int status, bool suggests)
    {
        Tool.Outcome run = Sample.Solve(problem);

        (run.Status, run.Error.Contains("name it parts")).Should().Be((status, suggests), run.Error);
    }
}
