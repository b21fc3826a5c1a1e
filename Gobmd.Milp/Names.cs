using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>The names that engines and statuses have on the command line and in files.</summary>
internal static class Names
{
    /// <summary>In the order of <see cref="MlEngine"/>.</summary>
    public static readonly string[] Engines = ["scip", "scip-paper", "incremental", "lp-tree", "tree", "exhaustive"];

    /// <summary>In the order of <see cref="LlrKind"/>.</summary>
    public static readonly string[] LlrKinds = ["maxlog", "app"];

    private static readonly string[] Statuses =
        ["optimal", "timeLimit", "nodeLimit", "gapLimit", "cancelled", "infeasible", "unproven"];

    public static string Name(this MlEngine engine) => Engines[(int)engine];

    public static string Name(this MlStatus status) => Statuses[(int)status];

    public static MlEngine ParseEngine(string name)
    {
        int index = Array.FindIndex(Engines, known => known.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? (MlEngine)index
            : throw Require.Fault($"There is no engine '{name}'. Choose from {string.Join(", ", Engines)}.");
    }
}
