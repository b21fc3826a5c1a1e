using Gobmd.Milp.Search;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Suggests tangent points, branching priorities and starting points. No proof rests on it: bad advice costs only time.
/// </summary>
internal interface IAdvisor : IDisposable
{
    /// <summary>
    /// Moves z to a real point of the box where f is low, until its tangent would reach <paramref name="cutoff"/> or is nearly
    /// the best there is. For each free symbol, <paramref name="gains"/> gets how much splitting it should raise the bound.
    /// </summary>
    void Relax(SymbolBox box, double cutoff, Span<double> z, Span<double> gains);

    /// <summary>A good symbol vector of the box near z.</summary>
    int[] Round(SymbolBox box, ReadOnlySpan<double> z);
}
