namespace Gobmd.Milp.Tree;

/// <summary>One thread's depth-first search, which checks in every few nodes.</summary>
internal interface ISubtreeWorker
{
    /// <summary>At a check-in: a bound on all that it has yet to search.</summary>
    double OpenBound { get; }

    /// <summary>Searches a box. Returns a bound on what a limit left unsearched: infinite if nothing.</summary>
    double Search(Subtree subtree);

    /// <summary>At a check-in: gives up the waiting half nearest to the root, which is likely the largest.</summary>
    Subtree? GiveAway();
}
