using static Problems;

internal static class Solving
{
    public static void Run()
    {
        Noise noise = Noise.FromSigma(0.5);
        var tree = new MlOptions { Engine = MlEngine.Tree };
        Print("arrays", MlSolver.SolveMl(H: Real, r: Signs, sigma: 0.5));
        Print("matrices", MlSolver.SolveMl(RealMatrix, Vector<double>.Build.Dense(Signs), 0.5, options: tree));
        Print("complex matrices", MlSolver.SolveMl(FadedMatrix, Vector<Complex>.Build.Dense(ComplexSigns), noise: noise, tree));
        Show("complex arrays", MlSolver.SolveMl(Faded, ComplexSigns, noise, tree, cancellationToken: default).ComplexSymbols);

        DetectionProblem problem = new Link(8, 3).Draw(snrDb: 2, seed: 1, trial: 4).Problem;
        // Enums are stored as numbers, and compiled into their callers.
        foreach (MlEngine engine in Enumerable.Range(0, 6).Select(number => (MlEngine)number))
            Print($"{engine}", MlSolver.SolveMl(problem: problem, new MlOptions { Engine = engine }));
        Show("statuses", Enumerable.Range(0, 7).Select(number => (MlStatus)number));
        Show("orders", (NodeOrder)0, (NodeOrder)1, (BranchingRule)0, (BranchingRule)1);

        var defaults = new MlOptions();
        Show(
            "defaults", defaults.Engine, defaults.Soft, defaults.LlrClip, defaults.RelativeGap, defaults.NodeLimit,
            defaults.TimeLimit, defaults.Threads, defaults.NodeOrder, defaults.BranchingRule, defaults.Constraints,
            defaults.StartingPoint, defaults.Progress);
        Print("paper's orders", MlSolver.SolveMl(problem, defaults with
        {
            Engine = MlEngine.LpTree,
            NodeOrder = NodeOrder.BestBound,
            BranchingRule = BranchingRule.FirstFractional,
        }));
        Print("every option", MlSolver.SolveMl(problem, tree with
        {
            Soft = true,
            LlrClip = 4,
            RelativeGap = 0,
            NodeLimit = 1_000_000,
            TimeLimit = TimeSpan.FromMinutes(1),
            Threads = 2,
            StartingPoint = [1, 1, 1, -1, -1, -1],
            Progress = new Listener<MlProgress>(now => _ = (now.Elapsed.Ticks, now.LowerBound, now.Nodes, now.Objective)),
        }));
        Print("rich", MlSolver.SolveMl(Rich, defaults with { Soft = true }));

        var sum = new LinearConstraint(coefficients: [1, 1], lower: -2, upper: 0);
        Show("constraint", sum.Coefficients, sum.Lower, sum.Upper);
        Print("constrained", MlSolver.SolveMl(Real, Signs, 0.5, new MlOptions { Constraints = [sum] }));
        Print("infeasible", MlSolver.SolveMl(Real, Signs, 0.5, new MlOptions { Constraints = [new([1, 1], lower: 3)] }));
        Throws<NotSupportedException>("unsupported", () => MlSolver.SolveMl(Rich, new MlOptions { Engine = MlEngine.LpTree }));
        Throws<ArgumentException>("bad option", () => MlSolver.SolveMl(problem, new MlOptions { RelativeGap = -1 }));

        DetectionProblem hard = new Link(96, 64).Draw(0, 1, 0).Problem;
        Show("node limit", MlSolver.SolveMl(hard, tree with { NodeLimit = 1 }).Status);
        Show("cancelled", MlSolver.SolveMl(hard, tree, new CancellationToken(canceled: true)).Status);

        IEnumerable<MlResult>[] batches =
        [
            MlSolver.SolveBatch(problems: [problem, Rich], tree),
            MlSolver.SolveBatch(channel: Channel.From(Real), received: [Signs, [-1, 1, 1]], noise: noise, options: tree),
            MlSolver.SolveBatch(Channel.From(Faded), [ComplexSigns], noise),
        ];
        Show("batches", batches.Select(batch => batch.Select(result => result.Symbols)));
    }

    private static void Print(string name, MlResult result)
    {
        MlStatistics effort = result.Statistics;
        bool counted = effort is { Nodes: >= 0, Cuts: >= 0, Tangents: >= 0 } && effort.Elapsed > TimeSpan.Zero;
        Show(name, result.Status, result.Symbols, result.Objective, result.LowerBound, result.Llr, counted);
    }
}
