using System.Runtime.ExceptionServices;

namespace Gobmd.Milp.Solving;

/// <summary>Spends the threads of a batch: across its problems, or within the only one.</summary>
internal static class Batch
{
    /// <summary>Yields <c>solve(item, options for that item)</c> for each item, in order.</summary>
    public static IEnumerable<TResult> Run<TItem, TResult>(
        IEnumerable<TItem> items, MlOptions options, Func<TItem, MlOptions, TResult> solve, CancellationToken cancellation)
    {
        options.Validate();
        int threads = options.Threads ?? Environment.ProcessorCount;
        MlOptions shared = options with { Threads = 1 }, alone = options with { Threads = threads };
        // Looking ahead delays the first result of a slow source, so do it only when the engine could use the answer.
        IEnumerable<(TItem Item, bool IsOnly)> marked = threads > 1 && options.Engine == MlEngine.Tree
            ? MarkOnlyItem(items)
            : items.Select(item => (item, false));
        return OrderedMap<(TItem Item, bool IsOnly), TResult>.Run(
            marked, threads, next => solve(next.Item, next.IsOnly ? alone : shared), cancellation);
    }

    private static IEnumerable<(TItem, bool)> MarkOnlyItem<TItem>(IEnumerable<TItem> items)
    {
        using IEnumerator<TItem> source = items.GetEnumerator();
        if (!source.MoveNext())
            yield break;
        TItem first = source.Current;
        // A fault in reading the second item must not cost the first its result.
        ExceptionDispatchInfo? fault = null;
        bool more = false;
        try
        {
            more = source.MoveNext();
        }
        catch (Exception exception)
        {
            fault = ExceptionDispatchInfo.Capture(exception);
        }
        yield return (first, !more);
        fault?.Throw();
        for (; more; more = source.MoveNext())
            yield return (source.Current, false);
    }
}
