using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Binding;

public class ArrayTests
{
    // Arrays are read where they lie, so they must outlive the call that made them.
    private static readonly ConcurrentBag<double[]> Kept = [];
    private static readonly NamedArray Sigma = NamedArray.Of("sigma", 1);

    private static double[] Entries(Channel channel) => channel.Entries.ToArray();

    internal static NamedArray Ones(string name, params int[] shape) => Filled(name, shape, false, _ => 1);

    /// <summary>An array whose entry at each index is given, laid out in either order.</summary>
    internal static NamedArray Filled(string name, int[] shape, bool isColumnMajor, Func<int[], double> entry)
    {
        double[] memory = GC.AllocateArray<double>(shape.Aggregate(1, (a, b) => a * b), pinned: true);
        long[] strides =
            [.. shape.Select((_, k) => (isColumnMajor ? shape[..k] : shape[(k + 1)..]).Aggregate(8L, (a, b) => a * b))];
        for (int at = 0; at < memory.Length; at++)
            memory[at] = entry([.. shape.Select((size, k) => (int)(8 * at / strides[k] % size))]);
        Kept.Add(memory);
        nint first = Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0);
        return NamedArray.FromMemory(name, ElementType.Float64, first, [.. shape.Select(size => (long)size)], strides);
    }

    private static IEnumerable<int[]> Orders(int[] items) => items.Length == 1
        ? [items]
        : items.SelectMany(first => Orders([.. items.Except([first])]).Select(rest => (int[])[first, .. rest]));

    [Test]
    public void FromArrays_ManagedArrays_AreSolvedLikeAFile()
    {
        Outcome outcome = ProblemSource.FromArrays(
        [
            NamedArray.Of("H", new Complex[,] { { 1 } }), NamedArray.Of("r", new Complex[] { new(1, -1) }), Sigma,
            NamedArray.Of("id", "mine"),
        ]).Solve(new MlOptions { Engine = MlEngine.Tree }).Single();

        outcome.Result!.Objective.Should().BeApproximately(Sample.IdentityObjective, 1e-12);
        outcome.Result.ComplexSymbols.Should().Equal(new Complex(1, -1));
        outcome.ToRecord().Where(field => field.IsInteger).Select(field => field.Name).Should().Equal("x", "nodes", "cuts");
        outcome.Id.ToString().Should().Be("mine");
    }

    [Test]
    public void Solve_ABadProblemInAStack_KeepsItsPlace()
    {
        Outcome[] outcomes = [.. ProblemSource.FromArrays(
        [
            NamedArray.Of("H", new double[,] { { 1, 0 }, { 0, 1 } }),
            NamedArray.Of("r", new[,] { { 1, -1 }, { 1, 5 }, { -1, 1 } }),
            Sigma, NamedArray.Of("id", new[] { "a", "b", "c" }),
        ]).Solve(new MlOptions { Engine = MlEngine.Tree })];

        outcomes.Select(outcome => $"{outcome.Id} {outcome.ToRecord()[1].Text} {outcome.Place}")
            .Should().Equal("a optimal ", "2 refused problem 2", "c optimal ");
        outcomes[1].Refusal.Should().Contain("`take-signs`");
    }

    [Test]
    public unsafe void FromMemory_FollowsAnyStrides()
    {
        // Complex numbers k + (100 + k)j in single precision, as a 2 x 2 view with its rows reversed and a column skipped.
        float[] pairs = [.. Enumerable.Range(0, 6).SelectMany(k => new float[] { k, 100 + k })];
        short[] same = [-7];
        fixed (float* data = pairs)
        fixed (short* one = same)
        {
            var view = NamedArray.FromMemory("H", ElementType.Float32, (nint)(data + 6), [2, 2], [-24, 16], (nint)(data + 7));
            var broadcast = NamedArray.FromMemory("H", ElementType.Int16, (nint)one, [2, 1], [0, 0]);

            Entries(ChannelFile.Read(view)[0]).Should().Equal(3, 5, -103, -105, 0, 2, -100, -102, 103, 105, 3, 5, 100, 102, 0, 2);
            Entries(ChannelFile.Read(broadcast)[0]).Should().Equal(-7, 0, -7, 0, 0, -7, 0, -7);
        }
    }

    [Test]
    public void WithOwner_KeepsTheMemoryAsLongAsTheProblems()
    {
        (ProblemSource source, WeakReference memory) = Bind();
        GC.Collect();

        memory.IsAlive.Should().BeTrue();
        Entries(source.Read().Single().Problem.Channel).Should().Equal(7);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static (ProblemSource, WeakReference) Bind()
        {
            double[] owner = GC.AllocateArray<double>(1, pinned: true);
            owner[0] = 7;
            nint data = Marshal.UnsafeAddrOfPinnedArrayElement(owner, 0);
            var channel = NamedArray.FromMemory("H", ElementType.Float64, data, [], []);
            return (ProblemSource.FromArrays([channel.WithOwner(owner), Ones("r", 1), Sigma]), new WeakReference(owner));
        }
    }

    [Test]
    public void Axes_InEveryOrder_GiveTheSameProblems([Values] bool isColumnMajor, [Values] bool isCube)
    {
        // Two batch axes, antennas and users. In a cube no length tells the axes apart.
        int[] sizes = isCube ? [3, 3, 3, 3] : [2, 3, 5, 4];
        AxisRole[] roles = [AxisRole.Batch, AxisRole.Batch, AxisRole.Antennas, AxisRole.Users];
        foreach (int[] order in Orders([0, 1, 2, 3]).Where(order => order.IndexOf(0) < order.IndexOf(1)))
        {
            NamedArray[] arrays =
            [
                Over("H", order, at => 1000 * at[0] + 100 * at[1] + 10 * at[2] + at[3]),
                Over("r", [.. order.Except([3])], at => Sign(at[0], at[1], at[2])),
                Over("prior", [.. order.Except([2])], at => 100 * at[0] + 10 * at[1] + at[3]),
                Over("sigma", [0, 1], at => 1 + 10 * at[0] + at[1]),
            ];
            var options = new InputOptions { Axes = [.. order.Select(axis => roles[axis])] };
            DetectionProblem[] problems = [.. ProblemSource.FromArrays(arrays, options).Read().Select(named => named.Problem)];

            problems.Should().HaveCount(sizes[0] * sizes[1]);
            foreach ((int index, DetectionProblem problem) in problems.Index())
            {
                (int a, int b) = Math.DivRem(index, sizes[1]);
                IEnumerable<int> rows = Enumerable.Range(0, sizes[2]), columns = Enumerable.Range(0, sizes[3]);
                Entries(problem.Channel)
                    .Should().Equal(rows.SelectMany(i => columns.Select(j => 1000.0 * a + 100 * b + 10 * i + j)));
                problem.Bins.Should().Equal(rows.Select(i => (Sign(a, b, i) + 1) / 2));
                problem.Prior.Should().Equal(columns.Select(j => 100.0 * a + 10 * b + j));
                problem.Noise.Sigma.Should().Be(1 + 10 * a + b);
            }
        }

        static int Sign(int a, int b, int i) => (a + 2 * b + i * i) % 3 == 0 ? 1 : -1;

        NamedArray Over(string name, int[] axes, Func<int[], double> entry) => Filled(
            name, [.. axes.Select(axis => sizes[axis])], isColumnMajor,
            index => entry([.. Enumerable.Range(0, 4).Select(axis => axes.Contains(axis) ? index[axes.IndexOf(axis)] : 0)]));
    }

    [TestCase(new[] { 6, 1, 5, 2, 1 }, new[] { 6, 1, 5, 1 }, "", "6 of 5x2")]
    [TestCase(new[] { 1, 1, 5, 2 }, new[] { 1, 5 }, "", "1 of 5x2")]
    [TestCase(new[] { 1, 5, 2 }, new[] { 6, 5 }, "", "6 of 5x2")]
    [TestCase(new[] { 2, 5 }, new[] { 5 }, "users,antennas,batch", "1 of 5x2")]
    [TestCase(new[] { 2, 1, 5, 6 }, new[] { 6, 5 }, "users,antennas,batch", "6 of 5x2")]
    [TestCase(new[] { 2, 3, 5, 4 }, new[] { 6, 5 }, "batch,batch,antennas,users", "6 of 5x4")]
    [TestCase(new[] { 6, 5 }, new[] { 6, 5 }, "batch,antennas", "6 of 5x1")]
    [TestCase(new[] { 2, 3, 5, 4 }, new[] { 2, 3, 5 }, "", "*with `axes`*")]
    [TestCase(new[] { 6, 1, 5, 1 }, new[] { 6, 5 }, "", "*ambiguous*")]
    [TestCase(new[] { 2, 5 }, new[] { 5 }, "", "*transposed*`axes` users,antennas*")]
    [TestCase(new[] { 2, 5, 6 }, new[] { 5, 6 }, "users,antennas", "*names 2 axes, but H is 2x5x6*")]
    [TestCase(new[] { 2, 5 }, new[] { 5 }, "users,users", "*only once*")]
    public void Shapes_AreReadOneWayOrRefused(int[] channel, int[] received, string axes, string expected)
    {
        var options = new InputOptions
        {
            Axes = [.. axes.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(name => Enum.Parse<AxisRole>(name, true))],
        };
        string reading;
        try
        {
            NamedProblem[] read = [.. ProblemSource.FromArrays([Ones("H", channel), Ones("r", received), Sigma], options).Read()];
            reading = $"{read.Length} of {read[0].Problem.Channel.Rows}x{read[0].Problem.Channel.Columns}";
        }
        catch (BadInputException refusal)
        {
            reading = refusal.Message;
        }
        reading.Should().Match(expected);
    }

    [Test]
    public void SplitParts_InDifferentOrders_MakeOneComplexArray([Values("re im", "real imag", "Re Im")] string endings)
    {
        string[] ending = endings.Split(' ');
        NamedArray[] arrays =
        [
            Filled($"H_{ending[0]}", [3, 2, 1], true, at => 10 * at[0] + at[1]),
            Filled($"H_{ending[1]}", [3, 2, 1], false, at => -100 * at[0] - at[1]), Ones("r", 3, 4), Sigma,
        ];

        Channel last = ProblemSource.FromArrays(arrays, new() { BatchAxis = BatchAxis.First }).Read().Last().Problem.Channel;

        Entries(last).Should().Equal(20, 200, 21, 201, -200, 20, -201, 21);
    }

    [Test]
    public void SplitParts_OfUnequalShapes_AreRefused() => FluentActions
        .Invoking(() => ProblemSource.FromArrays([Ones("H_re", 3, 2), Ones("H_im", 2, 3), Ones("r", 6), Sigma]))
        .Should().Throw<BadInputException>().WithMessage("*differ in shape*");

    [Test]
    public void Channels_WithMoreUsersThanAntennas_AreReadWithAWarning()
    {
        List<string> warnings = [];

        ChannelFile.Read(Filled("H", [2, 8, 100], true, _ => 1), new() { Warn = warnings.Add }).Should().HaveCount(100);
        warnings.Should().ContainSingle().Which.Should().Match("*2 antennas and 8 users*`axes`*");
    }

    [Test]
    public void Channels_SaidToBeRealForms_MustHaveTheBlocks()
    {
        var options = new InputOptions { RealForm = true };

        Entries(ChannelFile.Read(NamedArray.Of("H", new[,] { { 1, -2 }, { 2, 1 } }), options)[0]).Should().Equal(1, -2, 2, 1);
        FluentActions.Invoking(() => ChannelFile.Read(NamedArray.Of("H", new[,] { { 1, 2 }, { 2, 1 } }), options))
            .Should().Throw<BadInputException>().WithMessage("*`real-form` needs*");
    }
}
