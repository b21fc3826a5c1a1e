using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Search;

[TestFixture(1)]
[TestFixture(3)]
public class BatchTests(int threads)
{
    private readonly MlOptions options = new() { Engine = MlEngine.Tree, Threads = threads };

    private static DetectionProblem Problem(int trial) => new Link(8, 1 + trial % 3).Draw(5, seed: 3, trial).Problem;

    [Test]
    public void SolveBatch_MoreProblemsThanItsWindow_YieldsAllInOrder([Values(0, 1, 4000)] int count)
    {
        MlResult[] results = [.. SolveBatch(Enumerable.Range(0, count).Select(Problem), options)];

        results.Should().HaveCount(count);
        results.Where((result, trial) => !result.Symbols.SequenceEqual(Reference.Enumerate(Problem(trial)).Symbols))
            .Should().BeEmpty();
    }

    [Test]
    public void SolveBatch_OneChannel_SolvesEachReceivedVector()
    {
        var channel = Channel.From(new[,] { { 1.0, 0 }, { 0, 1 } });
        double[][] received = [[1, -1], [-1, -1], [1, 1]];

        SolveBatch(channel, received, Noise.FromSigma(1), options).Select(result => result.Symbols)
            .Should().BeEquivalentTo(received, match => match.WithStrictOrdering().WithAutoConversion());
    }

    [Test]
    public void SolveBatch_FaultInTheSource_LosesNoEarlierResult([Values(1, 50)] int good)
    {
        int received = 0;
        IEnumerable<DetectionProblem> source =
            Enumerable.Range(0, 99).Select(trial => trial < good ? Problem(trial) : throw new FormatException());

        FluentActions.Invoking(() => SolveBatch(source, options).Count(_ => ++received > 0)).Should().Throw<FormatException>();

        received.Should().Be(good);
    }

    [Test]
    public void SolveBatch_EndlessSource_ReadsOnlySoFarAheadAndEndsWhenCancelled()
    {
        using var cancellation = new CancellationTokenSource();
        int read = 0, yielded = 0;

        foreach (MlResult _ in SolveBatch(
            Enumerable.InfiniteSequence(0, 1).Select(_ => Problem(read++)), options, cancellation.Token))
        {
            if (++yielded == 10)
                cancellation.Cancel();
        }

        yielded.Should().BeInRange(10, 10 + 1024 * threads);
        read.Should().BeInRange(yielded, yielded + 1);
    }
}
