using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Tree;

/// <summary>One search on several threads: whenever one is idle, a busy one gives it the top of its own stack.</summary>
internal sealed class SplitSearch(SolveContext context, Incumbent incumbent)
{
    // About a millisecond's work: an easier problem is over before a thread would have started.
    private const int CheckInsBeforeSplitting = 24;

    private readonly object gate = new();
    private readonly Queue<Subtree> offered = new();
    private readonly List<Thread> helpers = [];

    // For each thread, a bound on what it holds unsearched.
    private readonly double[] held = [.. Enumerable.Repeat(double.PositiveInfinity, context.Options.Threads!.Value)];
    private int busy, checkIns;
    private volatile int wanted;
    private ExceptionDispatchInfo? fault;

    private double OpenBound => Math.Min(held.Min(), offered.Count == 0 ? double.PositiveInfinity : offered.Min(subtree => subtree.Bound));

    /// <summary>Returns a bound on what a limit left unsearched: infinite if nothing.</summary>
    public double Run(NodeRelaxation relaxation, Subtree root)
    {
        Offer(root);
        Work(0, relaxation);
        foreach (Thread helper in helpers)
            helper.Join();
        fault?.Throw();
        return OpenBound;
    }

    private void Work(int index, NodeRelaxation? lent)
    {
        try
        {
            using NodeRelaxation? own = lent is null ? NodeRelaxation.Rent(context) : null;
            var worker = new TreeWorker(context, lent ?? own!, incumbent) { OnCheckIn = searching => CheckIn(index, searching) };
            while (Take(index) is Subtree subtree)
            {
                double left = worker.Search(subtree);
                lock (gate)
                {
                    held[index] = left;
                    busy--;
                    Monitor.PulseAll(gate);
                }
            }
        }
        catch (Exception exception)
        {
            lock (gate)
            {
                fault ??= ExceptionDispatchInfo.Capture(exception);
                context.Control.Stop(MlStatus.Cancelled);
                Monitor.PulseAll(gate);
            }
        }
    }

    private Subtree? Take(int index)
    {
        Interlocked.Increment(ref wanted);
        // Work usually comes within a few dozen nodes, which is sooner than a sleeping thread wakes.
        for (int spin = 0; spin < 2000 && wanted > 0 && Volatile.Read(ref busy) > 0; spin++)
            Thread.SpinWait(4);
        lock (gate)
        {
            while (offered.Count == 0 && busy > 0 && context.Control.StopReason is null)
                Monitor.Wait(gate);
            if (offered.Count == 0 || context.Control.StopReason is not null)
                return null;
            busy++;
            held[index] = offered.Peek().Bound;
            return offered.Dequeue();
        }
    }

    private void Offer(Subtree subtree)
    {
        lock (gate)
        {
            offered.Enqueue(subtree);
            Interlocked.Decrement(ref wanted);
            Monitor.Pulse(gate);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void CheckIn(int index, TreeWorker worker)
    {
        if (index == 0 && helpers.Count == 0 && ++checkIns == CheckInsBeforeSplitting)
            StartHelpers();
        if (wanted > 0 && worker.GiveAway() is Subtree subtree)
            Offer(subtree);
        if (context.Options.Progress is not null)
            Report(index, worker);
    }

    private void StartHelpers()
    {
        foreach (int index in Enumerable.Range(1, held.Length - 1))
        {
            var helper = new Thread(() => Work(index, null)) { IsBackground = true };
            helper.Start();
            helpers.Add(helper);
        }
    }

    private void Report(int index, TreeWorker worker)
    {
        lock (gate)
        {
            held[index] = worker.OpenBound;
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, OpenBound);
        }
    }
}
