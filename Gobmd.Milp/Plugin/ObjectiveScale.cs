namespace Gobmd.Milp.Plugin;

/// <summary>
/// W = Factor · f. SCIP's tolerances are absolute, so the factor puts a given cutoff at 100, whatever the size of f.
/// </summary>
internal sealed class ObjectiveScale(double firstCutoff)
{
    /// <summary>
    /// The share by which an LP bound must pass the cutoff to prune: ten times what the LP's tolerances can add to it.
    /// </summary>
    public const double Margin = 2e-5;

    /// <summary>
    /// W's weight in SCIP's objective, which divides the error that the LP's multipliers may have. A tighter tolerance would do
    /// the same, but SoPlex prints a warning whenever SCIP tightens that one further.
    /// </summary>
    public const double Weight = 10;

    private const double Usual = 100, Least = Usual / 16, Most = 2 * Usual, SmallestCutoff = 1e-100;

    public double Factor { get; } = Usual / Math.Max(firstCutoff, SmallestCutoff);

    /// <summary>Whether the tolerances are still small against this cutoff. If not, the search starts again.</summary>
    public bool Suits(double cutoff) =>
        !double.IsFinite(cutoff) || Factor * Math.Max(cutoff, SmallestCutoff) is > Least and < Most;

    /// <summary>The W from which SCIP may prune; without a cutoff that suits, just a W of the usual size.</summary>
    public double Limit(double cutoff) =>
        double.IsFinite(cutoff) && Suits(cutoff) ? Factor * Math.Max(cutoff, SmallestCutoff) * (1 + Margin) : Usual;

    /// <summary>SCIP's bound as a safe bound on f.</summary>
    public double ToObjective(double bound) => (bound / Weight - Margin * Most) / Factor;
}
