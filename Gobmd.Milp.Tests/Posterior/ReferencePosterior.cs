using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Posterior;

/// <summary>Each bit's ln P(0)/P(1) as a sum over all x in the log domain, with none of the solver's code.</summary>
internal static class ReferencePosterior
{
    public static double[] Llr(DetectionProblem problem) => [.. LogMasses(problem).Chunk(2).Select(sides => sides[0] - sides[1])];

    /// <summary>ln Σ e^−f over the vectors with the first bit at 0, then at 1, then the same for the other bits.</summary>
    public static double[] LogMasses(DetectionProblem problem)
    {
        int width = problem.Modulation.BitsPerDimension;
        (int[] X, double F)[] all =
        [
            .. Reference.AllVectors(problem.Channel.Columns, problem.Modulation.Levels)
                .Where(x => !problem.FixedSymbols.Where((known, j) => known != 0 && known != x[j]).Any())
                .Select(x => (x, Reference.Objective(problem, x))),
        ];
        return [.. Enumerable.Range(0, 2 * problem.BitCount).Select(side => LogMass(side / 2, side % 2 == 1))];

        double LogMass(int bit, bool value)
        {
            double[] side =
                [.. from each in all where Reference.Bit(problem, each.X[bit / width], bit % width) == value select each.F];
            double least = side.DefaultIfEmpty(double.PositiveInfinity).Min();
            return Math.Log(side.Sum(f => Math.Exp(least - f))) - least;
        }
    }

    /// <summary>Whatever the status, each LLR is within the error that the result states.</summary>
    public static void Holds(MlResult result, double[] exact, double clip, string what)
    {
        result.Llr.Should().HaveCount(exact.Length, what);
        result.LlrError.Should().BeGreaterThanOrEqualTo(0, what);
        foreach ((double found, double wanted) in result.Llr.Zip(exact.Select(llr => Math.Clamp(llr, -clip, clip))))
        {
            Math.Abs(found).Should().BeLessThanOrEqualTo(clip, what);
            if (double.IsInfinity(wanted))
                found.Should().Be(wanted, what);
            else
                Math.Abs(found - wanted).Should().BeLessThanOrEqualTo(result.LlrError!.Value + OwnError(result, wanted), what);
        }
    }

    // The reference has rounding errors too.
    private static double OwnError(MlResult result, double llr) => 1e-8 + 1e-14 * (result.Objective + Math.Abs(llr));
}
