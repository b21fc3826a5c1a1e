using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Milp.Tree;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Tree;

public class TreeWorkerTests
{
    // A solve mostly rounds its way to the optimum at the root, which hides a forgotten node. Here nothing is rounded.
    [Test]
    public void Search_StoppedWithHalvesWaiting_BoundsAllOfThem([Values(2, 3, 5)] int nodeLimit)
    {
        var options = new MlOptions { NodeLimit = nodeLimit };
        int unfound = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            DetectionProblem problem = new Link(8, 2).Draw(5, seed: 11, trial).Problem;
            double optimum = Reference.Enumerate(problem).Objective;
            var context = new SolveContext(problem, options, new SearchControl(options, default));
            var incumbent = new Incumbent(problem, options) { StartsTight = true };
            using NodeRelaxation relaxation = NodeRelaxation.Rent(context);

            double open = new TreeWorker(context, relaxation, incumbent, null).Search(new Subtree(SymbolBox.Of(problem), 0));

            if (incumbent.Value < optimum + 1e-5)
                continue;
            unfound++;
            open.Should().BeLessThanOrEqualTo(optimum, $"trial {trial} has yet to find its optimum");
        }
        unfound.Should().BeGreaterThan(10);
    }
}
