using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Wideband;

namespace Gobmd.Milp.Exhaustive;

/// <summary>Engine <c>exhaustive</c>.</summary>
internal static class ExhaustiveEngine
{
    /// <summary>2^30 vectors take about a minute at N = 36; every further bit doubles that.</summary>
    public const int MaxUnknownBits = 30;

    public static void RequireSize(DetectionProblem problem)
    {
        int bits = Enumerable.Range(0, problem.SymbolCount).Count(j => !problem.IsFixed(j)) * problem.Alphabet.Bits;
        if (bits > MaxUnknownBits)
        {
            string advice = "Use the engine tree." + (problem.Operator is ToneChannel ? $" {ToneChannel.FloorAdvice}" : "");
            throw Require.Fault(
                $"exhaustive would have to try 2^{bits} vectors; its limit is 2^{MaxUnknownBits}. {advice}");
        }
    }

    public static ISearchEngine Create(SolveContext context) => Lanes.Widest switch
    {
        16 => new Enumeration<Lanes512>(context),
        8 => new Enumeration<Lanes256>(context),
        _ => new Enumeration<Lanes128>(context),
    };
}
