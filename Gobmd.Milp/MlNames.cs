using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>The names that engines and statuses have on the command line and in files.</summary>
public static class MlNames
{
    /// <summary>In the order of <see cref="MlEngine"/>.</summary>
    internal static readonly string[] Engines = ["scip", "scip-paper", "incremental", "lp-tree", "tree", "exhaustive"];

    /// <summary>In the order of <see cref="LlrKind"/>.</summary>
    internal static readonly string[] LlrKinds = ["maxlog", "app"];

    private static readonly string[] Statuses =
        ["optimal", "timeLimit", "nodeLimit", "gapLimit", "cancelled", "infeasible", "unproven"];

    /// <summary>Such as <c>scip-paper</c>.</summary>
    public static string Name(this MlEngine engine) => Engines[(int)engine];

    /// <summary>Such as <c>timeLimit</c>.</summary>
    public static string Name(this MlStatus status) => Statuses[(int)status];

    /// <summary>The engine with a name, in any letter case.</summary>
    public static MlEngine ParseEngine(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        int index = Array.FindIndex(Engines, known => known.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? (MlEngine)index
            : throw Require.Fault($"There is no engine '{name}'. Choose from {string.Join(", ", Engines)}.");
    }
}
