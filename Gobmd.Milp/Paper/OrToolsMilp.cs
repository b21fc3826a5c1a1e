using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Google.OrTools.LinearSolver;
using static Google.OrTools.LinearSolver.MPSolverParameters;

namespace Gobmd.Milp.Paper;

/// <summary>Problem (7), or its LP relaxation (10), in an OR-Tools solver. It starts with no tangents.</summary>
internal sealed class OrToolsMilp : IDisposable
{
    private readonly Solver solver;
    private readonly Variable[] variables;
    private readonly List<Tangent> tangents = [];
    private readonly List<Constraint> rows = [];
    private readonly TangentOracle oracle;

    public OrToolsMilp(TangentOracle oracle, bool isInteger)
    {
        this.oracle = oracle;
        solver = Create(isInteger ? "SCIP" : "GLOP");
        variables = [.. Enumerable.Range(0, oracle.Columns + oracle.Rows).Select(index => index < oracle.Columns
            ? solver.MakeVar(0, 1, isInteger, "")
            : solver.MakeNumVar(0, double.PositiveInfinity, ""))];
        Objective objective = solver.Objective();
        foreach (Variable w in variables.Skip(oracle.Columns))
            objective.SetCoefficient(w, 1);
        objective.SetMinimization();
    }

    /// <summary>The solver's own bound after a MILP solve.</summary>
    public double BestBound => solver.Objective().BestBound();

    public long Nodes => solver.Nodes();

    public void Add(IEnumerable<Tangent> added)
    {
        foreach (Tangent tangent in added)
        {
            Constraint row = solver.MakeConstraint(tangent.Lower, double.PositiveInfinity);
            for (int k = 0; k < tangent.Indices.Length; k++)
                row.SetCoefficient(variables[tangent.Indices[k]], tangent.Values[k]);
            tangents.Add(tangent);
            rows.Add(row);
        }
    }

    public void Restrict(SymbolBox box)
    {
        for (int j = 0; j < oracle.Columns; j++)
            variables[j].SetBounds(oracle.ToLevel(box.Lower[j]), oracle.ToLevel(box.Upper[j]));
    }

    /// <summary>
    /// Solves within the time that is left. <paramref name="settings"/> are in the underlying solver's own syntax.
    /// </summary>
    public Solver.ResultStatus Solve(SearchControl control, string settings)
    {
        if (control.TimeLeft is TimeSpan left)
            solver.SetTimeLimit(Math.Max(1, (long)Math.Ceiling(left.TotalMilliseconds)));
        if (!solver.SetSolverSpecificParametersAsString(settings))
            throw new InvalidOperationException($"OR-Tools refused the settings '{settings}'.");
        using var parameters = new MPSolverParameters();
        // The default gap is 1e-4. And GLOP starts from the last basis only if it does not presolve.
        if (solver.IsMip())
            parameters.SetDoubleParam(DoubleParam.RELATIVE_MIP_GAP, 0);
        else
            parameters.SetIntegerParam(IntegerParam.PRESOLVE, (int)PresolveValues.PRESOLVE_OFF);

        // Both solvers forget an interrupt that comes before they have started, so it is repeated until they return.
        // That takes a thread of its own, as timers do not run in a forked process.
        using var returned = new ManualResetEventSlim();
        Thread? repeater = null;
        try
        {
            using (control.Cancellation.Register(() => (repeater = new Thread(Repeat)).Start()))
                return solver.Solve(parameters);
        }
        finally
        {
            returned.Set();
            repeater?.Join();
        }

        void Repeat()
        {
            do
                solver.InterruptSolve();
            while (!returned.Wait(10));
        }
    }

    public double[] Values() => Array.ConvertAll(variables, variable => variable.SolutionValue());

    /// <summary>
    /// f_LP, rebuilt from the LP's multipliers. Any weights that add up to at most 1 over the tangents of each w give a valid
    /// bound, so this holds however inexactly the LP was solved.
    /// </summary>
    public double DualBound(SymbolBox box)
    {
        double[] weights = [.. rows.Select(row => Math.Max(row.DualValue(), 0))], totals = new double[variables.Length];
        for (int t = 0; t < weights.Length; t++)
            totals[tangents[t].Indices[^1]] += weights[t];
        double bound = 0, size = 0;
        var costs = new double[oracle.Columns];
        for (int t = 0; t < weights.Length; t++)
        {
            Tangent tangent = tangents[t];
            double weight = weights[t] / Math.Max(1, totals[tangent.Indices[^1]]);
            bound += weight * tangent.Lower;
            for (int k = 0; k < tangent.Indices.Length - 1 && weight > 0; k++)
            {
                costs[tangent.Indices[k]] -= weight * tangent.Values[k];
                size += Math.Abs(weight * tangent.Values[k]);
            }
        }
        for (int j = 0; j < costs.Length; j++)
            bound += costs[j] * oracle.ToLevel(costs[j] > 0 ? box.Lower[j] : box.Upper[j]);
        return (bound - 1e-12 * (size + Math.Abs(bound))) / oracle.Scale;
    }

    public void Dispose() => solver.Dispose();

    private static Solver Create(string name)
    {
        try
        {
            return Solver.CreateSolver(name)
                ?? throw new PlatformNotSupportedException($"This build of Google.OrTools has no {name}.");
        }
        catch (Exception cause) when (cause is TypeInitializationException or DllNotFoundException)
        {
            throw LoadFailure.Explain("The native part of Google.OrTools", cause, HostLibraries.InPlaceOfOrTools());
        }
    }
}
