using System.Collections.Concurrent;
using Gobmd.Files;
using Gobmd.Signal.Settings;

namespace Gobmd.Native;

/// <summary>
/// Long work on a thread of its own. The caller comes back for it every tenth of a second, and is handed its questions.
/// So the caller's own code handles Ctrl-C, shows progress and runs detectors, and none of it runs beneath ours.
/// </summary>
internal sealed class Job : IDisposable
{
    /// <summary>How long a call may keep the caller from its own code.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.1);

    private static readonly ConcurrentDictionary<long, Job> Open = [];
    private static long lastNumber;

    private readonly object gate = new();
    private readonly CancellationTokenSource stop = new();
    private readonly Thread worker;
    private bool isStarted, isAsked;
    private Reply? question, end;
    private Input? answer;
    private string? notes;

    private Job(Func<Job, Reply> work) => worker = new Thread(() => Run(work)) { IsBackground = true };

    public CancellationToken Cancellation => stop.Token;

    /// <summary>A line for the user, while the work runs.</summary>
    public string? Progress { get; set; }

    /// <summary>The work begins when it is first resumed, so a caller that is interrupted now leaves nothing running.</summary>
    public static Reply Offer(Func<Job, Reply> work)
    {
        long number = Interlocked.Increment(ref lastNumber);
        Open[number] = new Job(work);
        return new Reply(State.Running, []) { Job = number };
    }

    public static Reply Resume(long number, Input? answer)
    {
        Job job = Open.GetValueOrDefault(number) ?? throw new BadInputException($"There is no job {number}; it may have ended.");
        Reply reply = job.Wait(answer);
        return reply.State is State.Running or State.Question ? reply with { Job = number } : Stop(number, reply);
    }

    public static Reply Stop(long number, Reply? known = null)
    {
        if (Open.TryRemove(number, out Job? job))
            job.Dispose();
        return known ?? job?.end ?? new Reply(State.Done, []);
    }

    /// <summary>On the worker: has the next reply carry a note for the user.</summary>
    public void Tell(string note)
    {
        lock (gate)
            notes = notes is null ? note : $"{notes}\n{note}";
    }

    /// <summary>On the worker: waits for the caller's answer.</summary>
    public Input Ask(IReadOnlyList<Output> values)
    {
        lock (gate)
        {
            question = new Reply(State.Question, values, Progress);
            answer = null;
            Monitor.PulseAll(gate);
            while (answer is null)
            {
                Cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(gate);
            }
            return answer;
        }
    }

    public void Dispose()
    {
        stop.Cancel();
        bool hasWorker;
        lock (gate)
        {
            hasWorker = isStarted;
            isStarted = true;
            Monitor.PulseAll(gate);
        }
        if (hasWorker)
            worker.Join();
        stop.Dispose();
    }

    private Reply Wait(Input? given)
    {
        lock (gate)
        {
            if (!isStarted)
                worker.Start();
            isStarted = true;
            if (isAsked && given is not null)
            {
                question = null;
                answer = given;
                isAsked = false;
                Monitor.PulseAll(gate);
            }
            if ((end ?? question) is null)
                Monitor.Wait(gate, Patience);
            isAsked = question is not null;
            Reply reply = end ?? question ?? new Reply(State.Running, [], Progress);
            if (notes is not null)
                reply = reply with { Values = [.. reply.Values, Output.Of("note", [], [Setting.AsKeywords(notes)])] };
            notes = null;
            return reply;
        }
    }

    private void Run(Func<Job, Reply> work)
    {
        Reply reply;
        try
        {
            reply = work(this);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            reply = new Reply(State.Done, []);
        }
        catch (Exception fault)
        {
            reply = Reply.Of(fault);
        }
        lock (gate)
        {
            end = reply;
            Monitor.PulseAll(gate);
        }
    }
}
