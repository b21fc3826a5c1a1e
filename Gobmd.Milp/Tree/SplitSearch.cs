using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Tree;

/// <summary>One search on several threads: whenever one is idle, a busy one gives it the top of its own stack.</summary>
/// <param name="context">The solve that this is part of.</param>
/// <param name="incumbent">Shared by all threads.</param>
/// <param name="rent">Gives a helper its own relaxation.</param>
/// <param name="createWorker">Gives a worker on a relaxation, which calls the given action at each check-in.</param>
internal sealed class SplitSearch<TRelaxation>(
    SolveContext context, Incumbent incumbent, Func<SolveContext, TRelaxation> rent,
    Func<TRelaxation, Action<ISubtreeWorker>, ISubtreeWorker> createWorker)
    where TRelaxation : class, IDisposable
{
    // An easier problem is over before a helper would be of use.
    private const int CheckInsBeforeSplitting = 4;

    private readonly object gate = new();
    private readonly Queue<Subtree> offered = new();

    // For each thread, a bound on what it holds unsearched.
    private readonly double[] held = [.. Enumerable.Repeat(double.PositiveInfinity, context.Options.Threads!.Value)];
    private int busy, checkIns;
    private volatile int wanted;
    private ExceptionDispatchInfo? fault;

    private double OpenBound =>
        Math.Min(held.Min(), offered.Count == 0 ? double.PositiveInfinity : offered.Min(subtree => subtree.Bound));

    /// <summary>Returns a bound on what a limit left unsearched: infinite if nothing.</summary>
    public double Run(TRelaxation relaxation, Subtree root)
    {
        Offer(root);
        Work(0, relaxation);
        lock (gate)
        {
            // Only a helper that holds work is waited for: a busy pool may start the others long after the search is over.
            while (busy > 0)
                Monitor.Wait(gate);
            fault?.Throw();
            return OpenBound;
        }
    }

    private void Work(int index, TRelaxation? lent)
    {
        TRelaxation? own = null;
        while (Take(index) is Subtree subtree)
        {
            double left = subtree.Bound;
            try
            {
                left = createWorker(lent ?? (own ??= rent(context)), worker => CheckIn(index, worker)).Search(subtree);
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(exception), null);
                context.Control.Stop(MlStatus.Cancelled);
            }
            lock (gate)
            {
                held[index] = left;
                busy--;
                Monitor.PulseAll(gate);
            }
        }
        own?.Dispose();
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
    private void CheckIn(int index, ISubtreeWorker worker)
    {
        if (index == 0 && checkIns < CheckInsBeforeSplitting && ++checkIns == CheckInsBeforeSplitting)
            StartHelpers();
        if (wanted > 0 && worker.GiveAway() is Subtree subtree)
            Offer(subtree);
        if (context.Options.Progress is not null)
            Report(index, worker);
    }

    // Pool threads keep their relaxation's memory from one problem to the next.
    private void StartHelpers()
    {
        for (int index = 1; index < held.Length; index++)
            ThreadPool.QueueUserWorkItem(helper => Work(helper, null), index, preferLocal: false);
    }

    private void Report(int index, ISubtreeWorker worker)
    {
        lock (gate)
        {
            held[index] = worker.OpenBound;
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, OpenBound);
        }
    }
}
