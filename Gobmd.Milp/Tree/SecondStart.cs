using System.Runtime.CompilerServices;
using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Tree;

/// <summary>
/// Offers the decision of message passing, once a search has proven long. With few antennas for each user that is far nearer to
/// the optimum than the rounded relaxation, but on an easy problem it would cost more than the search.
/// </summary>
internal sealed unsafe class SecondStart(SolveContext context, SymbolBox box, Incumbent incumbent)
{
    private const int NodesPerSymbol = 16;

    private readonly long due = incumbent.StartsTight ? long.MaxValue : context.Control.Nodes + NodesPerSymbol * box.Lower.Length;
    private bool isTaken;

    /// <summary>Any worker may ask, at a check-in.</summary>
    [MethodImpl(Compile.Hot)]
    public void OfferIfDue(TreeWorker worker)
    {
        if (isTaken || context.Control.Nodes < due || Interlocked.Exchange(ref isTaken, true))
            return;
        int[] decision = MessagePassing.Detect(context.Problem).Symbols;
        Node node = worker.Relaxation.Start(box, worker.SpareDepth);
        for (int j = 0; j < decision.Length; j++)
            node.Z[j] = decision[j];
        worker.Relaxation.OfferRounded(node, incumbent);
    }
}
