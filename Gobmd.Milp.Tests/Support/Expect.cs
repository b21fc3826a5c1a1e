using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Support;

/// <summary>The promises that every result keeps.</summary>
internal static class Expect
{
    public static readonly MlEngine[] AllEngines = Enum.GetValues<MlEngine>();

    /// <summary>The engines that take every feature, and break ties by the documented rule.</summary>
    public static readonly MlEngine[] GeneralEngines = [MlEngine.Scip, MlEngine.Tree, MlEngine.Exhaustive];

    /// <summary>Whatever the status: the objective is that of the symbols, the bound is valid, and "optimal" is true.</summary>
    public static void Truthful(MlResult result, DetectionProblem problem, double optimum, string what)
    {
        double value = Reference.Objective(problem, result.Symbols), unit = Math.Max(1, optimum);
        result.Objective.Should().BeApproximately(value, 1e-8 * Math.Max(1, value), what);
        result.Objective.Should().BeGreaterThanOrEqualTo(optimum - 1e-8 * unit, what);
        result.LowerBound.Should().BeInRange(0, optimum + 1e-8 * unit, what);
        if (result.Status == MlStatus.Optimal)
            result.LowerBound.Should().BeGreaterThanOrEqualTo(result.Objective - 1e-6 * Math.Max(1, result.Objective), what);
    }

    public static void Optimal(MlResult result, DetectionProblem problem, double optimum, string what)
    {
        result.Status.Should().Be(MlStatus.Optimal, what);
        Truthful(result, problem, optimum, what);
    }

    public static void Llr(MlResult result, double[] exact, double clip, string what)
    {
        result.Llr.Should().HaveCount(exact.Length, what);
        foreach ((double found, double wanted) in result.Llr.Zip(exact.Select(llr => Math.Clamp(llr, -clip, clip))))
        {
            if (double.IsInfinity(wanted))
                found.Should().Be(wanted, what);
            else
                found.Should().BeApproximately(wanted, 2e-6 * Math.Max(1, result.Objective + Math.Abs(wanted)), what);
        }
    }
}
