using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tangents;

/// <summary>
/// The paper's MILP (6) as the paper's engines see it: a point goes in, the tangents that it violates come out.
/// </summary>
/// <remarks>
/// The variables are y_0 … y_(K−1), where x = 2y − (largest amplitude), and then w_0 … w_(N−1), where w_i ≥ Scale · g_i(x).
/// The objective is Σ w.
/// </remarks>
internal sealed class TangentOracle(SolveContext context, Incumbent incumbent)
{
    // Each w may fall this far short of its term, as a share of term + 1/N. In all that is 0.4 of the optimality tolerance.
    private const double Shortfall = 2e-7;

    // Rows with larger numbers than this are beyond an LP solver's absolute tolerance of 1e-6.
    private const double LargestActivity = 1e8;

    /// <summary>LP solvers drop coefficients below 1e-9 without moving the side, which can make a row invalid.</summary>
    public const double SmallestCoefficient = 1e-7;

    private readonly DetectionProblem problem = context.Problem;
    private readonly Dictionary<string, bool[]> issued = [];

    public int Rows => problem.Channel.Rows;

    public int Columns => problem.Channel.Columns;

    /// <summary>Lifts the smallest shortfall that counts, Shortfall / N, to twice an LP solver's tolerance.</summary>
    public double Scale => 10.0 * Rows;

    public int ToLevel(int symbol) => problem.Alphabet.Level(symbol);

    public int ToSymbol(double level) => problem.Alphabet.Slice(2 * level - problem.Alphabet.Peak);

    /// <summary>The symbols nearest to the y among a solution's values.</summary>
    public int[] Symbols(ReadOnlySpan<double> values)
    {
        var x = new int[Columns];
        for (int j = 0; j < x.Length; j++)
            x[j] = ToSymbol(values[j]);
        return x;
    }

    /// <summary>A bound on the MILP's objective as a bound on f, less a margin for the LP solver's tolerances.</summary>
    public double ToObjective(double scaledBound) => scaledBound / Scale * (1 - 1e-7) - 1e-7;

    /// <summary>The N tangents at the zero-forcing point, with which every search starts. It ends early at a limit.</summary>
    public IEnumerable<Tangent> Seed(int[] zeroForcing)
    {
        double[] point = ToPoint(zeroForcing);
        bool[] known = Issued(zeroForcing);
        for (int i = 0; i < Rows && !context.Control.IsInterrupted(); i++)
        {
            known[i] = true;
            context.Control.Tangents++;
            yield return TangentAt(i, ExactObjective.Argument(problem, i, point));
        }
    }

    /// <summary>The values of y and w that x stands for.</summary>
    [MethodImpl(Compile.Hot)]
    public double[] ExactValues(int[] x)
    {
        double[] point = ToPoint(x), values = new double[Columns + Rows];
        for (int j = 0; j < Columns; j++)
            values[j] = ToLevel(x[j]);
        for (int i = 0; i < Rows; i++)
            values[Columns + i] = Scale * BinCost.Value(ExactObjective.Argument(problem, i, point), problem.Observation[i].Width);
        return values;
    }

    /// <summary>The i for which w_i &lt; g_i(x): the one test behind every check and every cut.</summary>
    public List<int> ViolatedRows(int[] x, ReadOnlySpan<double> values)
    {
        double[] exact = ExactValues(x);
        List<int> violated = [];
        for (int i = 0; i < Rows; i++)
        {
            if (!(values[Columns + i] >= exact[Columns + i] - Shortfall * (exact[Columns + i] + Scale / Rows)))
                violated.Add(i);
        }
        return violated;
    }

    /// <summary>
    /// The tangents at x for those of the rows that have not had theirs yet. None means that cutting cannot help.
    /// </summary>
    public List<Tangent> NewTangents(int[] x, List<int> rows)
    {
        double[] point = ToPoint(x);
        bool[] known = Issued(x);
        List<Tangent> tangents = [];
        foreach (int i in rows)
        {
            if (!known[i])
                tangents.Add(TangentAt(i, ExactObjective.Argument(problem, i, point)));
            known[i] = true;
        }
        context.Control.Cuts += tangents.Count;
        context.Control.LazyCuts += tangents.Count;
        context.Control.Tangents += tangents.Count;
        return tangents;
    }

    private static double[] ToPoint(int[] x) => Array.ConvertAll(x, symbol => (double)symbol);

    private bool[] Issued(int[] x)
    {
        string key = new(Array.ConvertAll(x, symbol => (char)ToLevel(symbol)));
        return issued.TryGetValue(key, out bool[]? known) ? known : issued[key] = new bool[Rows];
    }

    // Inequality (5): w_i ≥ Scale · (g(s) + g′(s) · (s_i(x) − s)), where s_i(x) = orientation · (h_i·x − edge) / σ.
    [MethodImpl(Compile.Hot)]
    private Tangent TangentAt(int row, double s)
    {
        (double edge, int orientation, double width, double sigma) = problem.Observation[row];
        double top = problem.Alphabet.Peak;
        s = Moderate(s, width, problem.Reach(row));
        Term term = BinCost.At(s, width);
        double weight = Scale * term.Slope * orientation, lower = Scale * (term.Value - term.Slope * s) - weight * (edge / sigma);

        ReadOnlySpan<double> h = problem.Channel.Row(row);
        var indices = new int[Columns + 1];
        var values = new double[Columns + 1];
        int count = 0;
        for (int j = 0; j < h.Length; j++)
        {
            double perSymbol = weight * (h[j] / sigma);
            if (Math.Abs(perSymbol) < SmallestCoefficient)
            {
                lower -= Math.Abs(perSymbol) * top;
                continue;
            }
            lower -= perSymbol * top;
            (indices[count], values[count++]) = (j, -2 * perSymbol);
        }
        (indices[count], values[count++]) = (Columns + row, 1);
        Array.Resize(ref indices, count);
        Array.Resize(ref values, count);
        return new Tangent(indices, values, lower);
    }

    // Moves a tangent point towards the term's minimum until the row's numbers are moderate. Any tangent is valid, and one
    // where the term is still above the incumbent excludes the point as well as a steeper one.
    private double Moderate(double s, double width, double reach)
    {
        double enough = 1.01 * incumbent.Value + 1, steepest = LargestActivity / (Scale * (reach + 1));
        if (IsModerate(s))
            return s;
        double moderate = Math.Min(width / 2, 40);
        if (s > width / 2)
            moderate = width - moderate;
        for (int halving = 0; halving < 64; halving++)
        {
            double middle = (s + moderate) / 2;
            (s, moderate) = IsModerate(middle) ? (s, middle) : (middle, moderate);
        }
        return moderate;

        bool IsModerate(double at)
        {
            Term term = BinCost.At(at, width);
            return term.Value <= enough && Math.Abs(term.Slope) <= steepest;
        }
    }
}
