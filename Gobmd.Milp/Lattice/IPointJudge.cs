namespace Gobmd.Milp.Lattice;

/// <summary>Whoever wants the cheap points of a <see cref="LatticeProblem"/>.</summary>
internal interface IPointJudge
{
    /// <summary>Only points that cost less are wanted. It never rises.</summary>
    double Room { get; }

    bool IsInterrupted { get; }

    /// <summary>Takes a point's level for each symbol, and returns the work that it took, in steps.</summary>
    int Judge(ReadOnlySpan<int> levels);
}
