using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Exhaustive;

/// <summary>Engine <c>exhaustive</c>.</summary>
internal static class ExhaustiveEngine
{
    /// <summary>2^30 vectors take about a minute at N = 36; every further bit doubles that.</summary>
    public const int MaxUnknownBits = 30;

    public static void RequireSize(DetectionProblem problem)
    {
        int bits =
            (problem.Channel.Columns - problem.FixedSymbols.Count(known => known != 0)) * problem.Modulation.BitsPerDimension;
        if (bits > MaxUnknownBits)
        {
            throw Require.Fault(
                $"exhaustive would have to try 2^{bits} vectors; its limit is 2^{MaxUnknownBits}. Use the engine tree.");
        }
    }

    public static ISearchEngine Create(SolveContext context) => Lanes.Widest switch
    {
        16 => new Enumeration<Lanes512>(context),
        8 => new Enumeration<Lanes256>(context),
        _ => new Enumeration<Lanes128>(context),
    };
}
