using System.Runtime.ExceptionServices;

namespace Gobmd.Milp.Solving;

/// <summary>
/// Maps a stream on several threads and yields the results in order. Unlike PLINQ it reads a bounded number ahead, and it
/// yields every result that precedes a fault or a cancellation.
/// </summary>
internal sealed class OrderedMap<TItem, TResult>
{
    private const int WindowPerThread = 1024;

    // The consumer polls, because waking it for each result would cost as much as solving a small problem.
    private const int PollMilliseconds = 2;

    private readonly IEnumerator<TItem> source;
    private readonly Func<TItem, TResult> map;
    private readonly CancellationToken cancellation;
    private readonly Outcome?[] window;
    private readonly Lock reading = new();
    private long started, yielded;
    private volatile bool drained, abandoned;

    private OrderedMap(IEnumerable<TItem> items, int threads, Func<TItem, TResult> map, CancellationToken cancellation)
    {
        source = items.GetEnumerator();
        this.map = map;
        this.cancellation = cancellation;
        window = new Outcome?[threads * WindowPerThread];
    }

    public static IEnumerable<TResult> Run(
        IEnumerable<TItem> items, int threads, Func<TItem, TResult> map, CancellationToken cancellation)
    {
        if (threads == 1)
        {
            foreach (TItem item in items)
            {
                yield return map(item);
                if (cancellation.IsCancellationRequested)
                    break;
            }
            yield break;
        }

        var run = new OrderedMap<TItem, TResult>(items, threads, map, cancellation);
        try
        {
            for (int worker = 0; worker < threads; worker++)
                new Thread(run.Work) { IsBackground = true }.Start();
            while (run.Next() is Outcome outcome)
            {
                outcome.Fault?.Throw();
                yield return outcome.Result!;
            }
        }
        finally
        {
            run.abandoned = true;
        }
    }

    private Outcome? Next()
    {
        ref Outcome? slot = ref window[yielded % window.Length];
        while (Volatile.Read(ref slot) is null)
        {
            // A source that waits for input must not hold up a cancellation.
            bool finished = drained || (cancellation.IsCancellationRequested && yielded > 0);
            if (finished && yielded == Volatile.Read(ref started))
                return null;
            Thread.Sleep(PollMilliseconds);
        }
        Outcome? outcome = slot;
        slot = null;
        Interlocked.Increment(ref yielded);
        return outcome;
    }

    private void Work()
    {
        while (Take(out TItem item, out long index))
        {
            try
            {
                Publish(index, new Outcome(map(item), null));
            }
            catch (Exception fault)
            {
                Publish(index, new Outcome(default, ExceptionDispatchInfo.Capture(fault)));
            }
        }
    }

    private bool Take(out TItem item, out long index)
    {
        lock (reading)
        {
            item = default!;
            index = started;
            if (drained)
                return false;
            while (index - Volatile.Read(ref yielded) >= window.Length && !abandoned)
                Thread.Sleep(PollMilliseconds);
            try
            {
                bool isStopped = abandoned || (cancellation.IsCancellationRequested && index > 0);
                if (!isStopped && source.MoveNext())
                {
                    item = source.Current;
                    Volatile.Write(ref started, index + 1);
                    return true;
                }
                source.Dispose();
            }
            catch (Exception fault)
            {
                Publish(index, new Outcome(default, ExceptionDispatchInfo.Capture(fault)));
                Volatile.Write(ref started, index + 1);
            }
            drained = true;
            return false;
        }
    }

    private void Publish(long index, Outcome outcome) => Volatile.Write(ref window[index % window.Length], outcome);

    private sealed record Outcome(TResult? Result, ExceptionDispatchInfo? Fault);
}
