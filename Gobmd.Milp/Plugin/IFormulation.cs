using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// How x is written in SCIP's integer variables, and so how its nodes, rows and hints look. W is the variable after them.
/// </summary>
internal interface IFormulation : IDisposable
{
    /// <summary>The vectors of SCIP's node, as of the last <see cref="ReadBox"/>.</summary>
    SymbolBox Box { get; }

    /// <summary>A bound on f over the box, from the tangent of the last row.</summary>
    double TangentFloor { get; }

    /// <summary>Starts a search: finds the relaxed point of its box.</summary>
    void Relax(SymbolBox box, double cutoff);

    /// <summary>A good vector of the box near that point.</summary>
    int[] Round(SymbolBox box);

    /// <summary>Adds the variables and side constraints to the model that later calls use. False if no x meets them.</summary>
    bool TryPose(ScipModel model, SymbolBox box);

    void ReadBox();

    /// <summary>Moves on to SCIP's node at this depth: reads its box and finds its relaxed point.</summary>
    void Enter(int depth, double cutoff);

    /// <summary>Ranks the variables for SCIP's rule: by gain, or in the tie rule's order if only a tie can win.</summary>
    void Prioritise(bool forTies);

    /// <summary>Gives SCIP a free variable to split, where its LP has left none fractional.</summary>
    void Nominate(bool forTies);

    /// <summary>Writes the vector of the box that an integer solution of the LP stands for.</summary>
    void ReadVector(ReadOnlySpan<double> values, Span<int> x);

    /// <summary>Makes the row of the summed tangent, and returns the least W that it allows on the box.</summary>
    /// <param name="x">Where to take the tangent; empty for the node's relaxed point.</param>
    /// <param name="isCandidate">Whether x is in the box, and the row is to be high there.</param>
    /// <param name="scale">W over f.</param>
    /// <param name="limit">The W from which SCIP prunes.</param>
    double MakeRow(ReadOnlySpan<int> x, bool isCandidate, double scale, double limit);

    /// <summary>What the row asks of W at a solution of the LP.</summary>
    double RowAt(ReadOnlySpan<double> values);

    /// <summary>Raises the row at x, and at no other vector of the box. False if no line can.</summary>
    bool TryRaiseRow(ReadOnlySpan<int> x, double amount);

    /// <summary>Gives SCIP the row, for its node and those below. False if it leaves nothing of the node.</summary>
    bool AddRow();
}
