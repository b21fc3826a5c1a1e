using System.Numerics;
using System.Text.Json;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;

namespace Gobmd.Milp.Tests.Files;

public class StackTests
{
    private static IEnumerable<double[]> Symbols(Tool.Outcome outcome) => outcome.Results().Select(result => result.Vector("x"));

    private static List<Complex[,]> Channels(string path, BatchAxis? axis = null) =>
        [.. ChannelFile.Read(path, new InputOptions { BatchAxis = axis }).Select(ToComplex)];

    private static Complex[,] ToComplex(Signal.Channel channel)
    {
        var matrix = new Complex[channel.Rows / 2, channel.Columns / 2];
        for (int i = 0; i < matrix.GetLength(0); i++)
        {
            for (int j = 0; j < matrix.GetLength(1); j++)
                matrix[i, j] = new(channel.Row(i)[j], channel.Row(channel.Rows / 2 + i)[j]);
        }
        return matrix;
    }

    [Test]
    public void Solve_AsksWhichAxisWhenBothFit()
    {
        const string Square = """{"H":[[1,0],[0,1]],"r":[[1,-1],[1,1]],"sigma":1}""";

        Sample.Solve(Square).ShouldRefuse("--batch-axis");
        Symbols(Sample.Solve(Square, "--batch-axis", "first")).First().Should().Equal(1, -1);
        Symbols(Sample.Solve(Square, "--batch-axis", "last")).First().Should().Equal(1, 1);
    }

    [Test]
    public void Solve_TakesOtherKeysPerProblemOrShared()
    {
        Tool.Outcome outcome = Sample.Solve("""
            {"H":[[1,0],[0,1]],"r":[[1,-1],[1,1],[1,1]],"sigma":[1,1e9,1],"fixed":[[0,0],[0,0],[-1,0]],"id":[7,8,9]}
            """);

        // -ln Φ(-1) = 1.841021645009264
        outcome.Numbers("objective").Should().Equal(
            [Sample.IdentityObjective, 2 * Math.Log(2), 1.841021645009264 + Sample.IdentityObjective / 2],
            (a, b) => Math.Abs(a - b) < 1e-8);
        outcome.Numbers("id").Should().Equal(7, 8, 9);
    }

    [TestCase("""{"H":[[1,2,3]],"r":[1,-1,1],"sigma":1}""", "r has 3 entries and H has 1 rows")]
    [TestCase("""{"H":[[1],[2]],"r":[[1,1,1],[1,1,1],[1,1,1]],"sigma":1}""", "shapes do not fit")]
    [TestCase("""{"H":[[1],[2]],"r":[[1,1,1],[1,1,1]],"sigma":[1,2]}""", "one for each of the 3 problems")]
    public void Solve_RefusesShapesThatDoNotFit(string problem, string cause) => Sample.Solve(problem).ShouldRefuse(cause);

    [Test]
    public void Slices_AgreeWithIndexingAcrossBlocks([Values(0, 2)] int axis, [Values] bool columnMajor)
    {
        int[] shape = axis == 0 ? [100_000, 2, 3] : [2, 3, 100_000];
        int[] strides = columnMajor ? [1, shape[0], shape[0] * shape[1]] : [shape[1] * shape[2], shape[2], 1];
        double[] offsets = [.. Enumerable.Range(0, 600_000).Select(offset => (double)offset)];
        var stack = new Variable("H", shape, "double")
        {
            IsColumnMajor = columnMajor,
            Open = () => new(Variable.SourceOf(offsets)),
        };
        int rowStride = strides[axis == 0 ? 1 : 0], columnStride = strides[axis == 0 ? 2 : 1];

        IEnumerable<double> expected =
            from slice in Enumerable.Range(0, 100_000)
            from entry in Enumerable.Range(0, 6)
            select (double)(slice * strides[axis] + entry / 3 * rowStride + entry % 3 * columnStride);
        stack.Slices(axis).SelectMany(slice => slice.Real).SequenceEqual(expected).Should().BeTrue();
    }

    [Test]
    public void ChannelFile_GivesTheSameSetFromEitherLayout()
    {
        List<Complex[,]> last = Channels(Sample.PathOf("batch-last.mat")), first = Channels(Sample.PathOf("batch-first.npz"));
        JsonElement real = JsonElement.Parse(Sample.Bytes("complex.json")).GetProperty("H").GetProperty("re");

        last.Should().HaveCount(5);
        last.SelectMany(channel => channel.Cast<Complex>()).Should().Equal(first.SelectMany(channel => channel.Cast<Complex>()));
        last[0][5, 2].Real.Should().Be(real[5][2].GetDouble());
    }

    [Test]
    public void ChannelFile_AsksWhichAxisOfACube()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("cube.json", "[[[1,2],[3,4]],[[5,6],[7,8]]]");

        FluentActions.Invoking(() => Channels(path)).Should().Throw<BadInputException>().WithMessage("*`batch-axis`*");
        Channels(path, BatchAxis.Last)[1].Cast<Complex>().Should().Equal(2, 4, 6, 8);
    }
}
