using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Signal;
using static Gobmd.Milp.Tests.Binding.ArrayTests;

namespace Gobmd.Milp.Tests.Binding;

public class BatchLayoutTests
{
    private static readonly NamedArray Sigma = NamedArray.Of("sigma", 1);

    [TestCase("100x16x4", "100x16", 1, "100 of 16x4")]
    [TestCase("16x16x16", "16x16", 1, "16 of 16x16")]
    [TestCase("16x4", "16x16", 1, "16 of 16x4")]
    [TestCase("16x4", "16x16", 0, "16 of 16x4")]
    [TestCase("16x4x100", "16x100", 0, "100 of 16x4")]
    [TestCase("16x1x4", "16x1", 0, "1 of 16x4")]
    [TestCase("5x2x3x4", "5x3x4", 0, "12 of 5x2")]
    [TestCase("1x2", "1x7", 0, "7 of 1x2")]
    [TestCase("1x2", "7x1", 1, "7 of 1x2")]
    [TestCase("1x7", "1x7", 1, "7 of 1x7 *expected first*`axes` users,antennas.*")]
    [TestCase("100x4x16", "100x16", 1, "16 of 100x4 *expected first*`axes` batch,users,antennas*`batch-axis` last.")]
    [TestCase("100x4x16", "100x16", null, "16 of 100x4 *`axes` batch,users,antennas*")]
    [TestCase("100x4x16", "100x5x16", 1, "80 of 100x4 *`axes` batch,users,antennas*")]
    [TestCase("100x16x4", "16x100", 1, "100 of 16x4 *expected first*")]
    [TestCase("100x16x4", "100x16", 0, "100 of 16x4 *expected last*`batch-axis` first.")]
    [TestCase("4x16", "4x16", 1, "16 of 4x16 *`axes` users,antennas.*")]
    [TestCase("16x4", "100x16", 0, "100 of 16x4 *expected last*")]
    [TestCase("4x16x100", "16x100", 0, "The shapes do not fit*transposed*")]
    [TestCase("3x4x4", "3x5x4", 1, "15 of 4x4")]
    [TestCase("3x8x1", "3x5x8", null, "15 of 8x1")]
    [TestCase("3x1x8x1", "3x5x8", 1, "15 of 8x1")]
    [TestCase("8x1x3", "8x5x3", 0, "15 of 8x1")]
    [TestCase("3x1x2", "3x5x1", 1, "15 of 1x2")]
    [TestCase("3x1x1x2", "3x5x1", 1, "15 of 1x2")]
    [TestCase("3x1x1x2", "3x1x1", 1, "3 of 1x2")]
    [TestCase("1x2x1x3", "1x5x3", 0, "15 of 1x2")]
    [TestCase("4x1x4x1", "4x1x4", 1, "4 of 4x1")]
    [TestCase("3x4x4", "3x5x4", null, "*ambiguous*")]
    [TestCase("3x8x2", "3x8x5", 1, "*do not fit*block fading*")]
    [TestCase("3x8x2", "5x3x8", 1, "*do not fit*")]
    [TestCase("1x3x8x2", "3x3x8", 1, "*do not fit*")]
    public void Shapes_OnThePreferredSide_WinAndOthersWarn(string channel, string received, int? isFirst, string expected)
    {
        NamedArray[] preference = isFirst is int side ? [NamedArray.Of("preferBatchFirst", side)] : [];

        Reading([Ones("H", ShapeOf(channel)), Ones("r", ShapeOf(received)), Sigma, .. preference]).Should().Match(expected);
    }

    [Test]
    public void Shapes_ThatAreStatedOrStoredSo_DoNotWarn()
    {
        NamedArray[] arrays = [Ones("H", 100, 4, 16), Ones("r", 100, 16), Sigma, NamedArray.Of("preferBatchFirst", 1)];

        Reading(arrays, new() { BatchAxis = BatchAxis.Last }).Should().Be("16 of 100x4");
        Reading(arrays, new() { Axes = [AxisRole.Batch, AxisRole.Users, AxisRole.Antennas] }).Should().Be("100 of 16x4");
        Reading([Filled("H", [100, 4, 16], isColumnMajor: true, _ => 1), arrays[1], Sigma]).Should().Be("16 of 100x4");
    }

    [Test]
    public void BlockFading_GivesEachVectorTheKeysOfItsBlock(
        [Values] bool isLast, [Values] bool hasTimeAxis, [Values(3, 4)] int times)
    {
        const int Blocks = 3, Antennas = 5, Users = 2;
        int[] channelShape = isLast ? [Antennas, Users] : [Users, Antennas];
        channelShape = [.. channelShape, .. hasTimeAxis ? [1] : Array.Empty<int>(), Blocks];
        NamedArray[] arrays =
        [
            Laid("H", channelShape, at => 100 * at[^1] + 10 * at[isLast ? 0 : 1] + at[isLast ? 1 : 0]),
            Laid("r", [Antennas, times, Blocks], at => Sign(at[2], at[1], at[0])),
            Laid("sigma", [Blocks], at => 1 + at[0]),
            Laid("id", [times, Blocks], at => 10 * at[1] + at[0]),
            Laid("prior", [Users, times, Blocks], at => 100 * at[2] + 10 * at[1] + at[0]),
            Laid("dither", [Antennas, Blocks], at => 10 * at[1] + at[0]),
        ];

        ProblemSource source = ProblemSource.FromArrays(arrays, new() { Warn = Assert.Fail });

        (source.Count, source.Blocks).Should().Be((Blocks * times, Blocks));
        foreach ((int index, NamedProblem named) in source.Read().Index())
        {
            (int b, int t) = Math.DivRem(index, times);
            IEnumerable<int> rows = Enumerable.Range(0, Antennas), columns = Enumerable.Range(0, Users);
            DetectionProblem problem = named.Problem;
            problem.Channel.Entries.ToArray().Should().Equal(rows.SelectMany(i => columns.Select(j => 100.0 * b + 10 * i + j)));
            problem.Bins.Should().Equal(rows.Select(i => (Sign(b, t, i) + 1) / 2));
            problem.Noise.Sigma.Should().Be(1 + b);
            problem.Prior.Should().Equal(columns.Select(j => 100.0 * b + 10 * t + j));
            problem.Dither.Should().Equal(rows.Select(i => 10.0 * b + i));
            named.Id.Text.Should().Be($"{10 * b + t}");
        }

        static int Sign(int b, int t, int i) => (((4 * b + t) >> i) & 1) * 2 - 1;

        // The shapes above have the blocks last, and are reversed to put them first.
        NamedArray Laid(string name, int[] shape, Func<int[], double> entry) => isLast
            ? Filled(name, shape, isColumnMajor: true, entry)
            : Filled(name, [.. Enumerable.Reverse(shape)], isColumnMajor: false, at => entry([.. Enumerable.Reverse(at)]));
    }

    [TestCase("8x8x2", "8x8", "sigma", "8", "8 of 8x2 *one noise level for each problem*`antennaSigma`*8x1.")]
    [TestCase("8x8x2", "8x8", "N0", "1x8", "8 of 8x2 *`antennaN0`*")]
    [TestCase("4x8x2", "4x8", "N0", "4", "4 of 8x2")]
    [TestCase("8x8x2", "8x3x8", "N0", "8", "24 of 8x2 *for each block*`antennaN0`*")]
    [TestCase("8x8x2", "8x8", "sigma", "8x1", "8 of 8x2")]
    [TestCase("7x8x2", "7x8", "sigma", "7", "7 of 8x2")]
    [TestCase("7x8x2", "7x8", "sigma", "8", "*must be one number*`antennaSigma`.")]
    [TestCase("8x2", "8", "N0", "8", "*must be one number*`antennaN0`.")]
    [TestCase("7x8x2", "7x8", "N0", "7x8", "*must be one number*`antennaN0`.")]
    [TestCase("3x8x2", "3x3x8", "N0", "1x3", "*must be one number*of the 3 blocks.")]
    public void Noise_ThatFitsTheAntennas_PointsToItsKey(string channel, string r, string key, string noise, string expected) =>
        Reading([Ones("H", ShapeOf(channel)), Ones("r", ShapeOf(r)), Filled(key, ShapeOf(noise), false, at => 1 + at.Sum())])
            .Should().Match(expected);

    [TestCase("""{"re":[[1],[2]],"im":[[3],[4]]}""", "[1,2,3,4]", false)]
    [TestCase("""{"re":[[1],[2]],"im":[[3],[4]]}""", "[1,2,1,2]", true)]
    [TestCase("[[1,-3],[2,-4],[3,1],[4,2]]", "[1,2]", true)]
    public void Noise_ForTheRowsOfARealForm_WarnsOnlyWhereItLooksSo(string channel, string noise, bool warns)
    {
        string r = string.Join(',', noise.Split(',').Select(_ => "[1,1,1,1]"));

        Files.Sample.Solve($$"""{"H":{{channel}},"r":[{{r}}],"N0":{{noise}},"batchFirst":1}""")
            .Error.Contains("antennaN0").Should().Be(warns);
    }

    [Test]
    public void Noise_ThatIsTheSameThroughout_DoesNotWarn() =>
        Reading([Ones("H", 8, 8, 2), Ones("r", 8, 8), Ones("sigma", 8)]).Should().Be("8 of 8x2");

    [TestCase("8x3", "8 of 8x2 *one converter for each problem*8x1x3.")]
    [TestCase("8x1x3", "8 of 8x2")]
    public void Thresholds_ThatFitTheAntennas_Warn(string shape, string expected) =>
        Reading([Ones("H", 8, 8, 2), Ones("bins", 8, 8), Sigma, Filled("thresholds", ShapeOf(shape), false, at => at.Sum())])
            .Should().Match(expected);

    private static int[] ShapeOf(string text) => [.. text.Split('x').Select(int.Parse)];

    /// <summary>The count and size of the problems, followed by any warnings; or the refusal.</summary>
    private static string Reading(NamedArray[] arrays, InputOptions? options = null)
    {
        List<string> warnings = [];
        try
        {
            NamedProblem[] read = [.. ProblemSource.FromArrays(arrays, (options ?? new()) with { Warn = warnings.Add }).Read()];
            Channel channel = read[0].Problem.Channel;
            return string.Join(' ', [$"{read.Length} of {channel.Rows}x{channel.Columns}", .. warnings]);
        }
        catch (BadInputException refusal)
        {
            return refusal.Message;
        }
    }
}
