using Gobmd.Milp.Solving;
using Gobmd.Signal;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Settings;

/// <summary>The settings that make up <see cref="MlOptions"/>.</summary>
public static class SolverSettings
{
    /// <summary>Every setting that <see cref="Read"/> takes.</summary>
    public static IReadOnlyList<Setting> All { get; } = [.. MlOptions.Table.Settings];

    /// <summary>The options that the values describe.</summary>
    /// <param name="values">Those that are not the solver's are passed over.</param>
    /// <param name="defaults">What holds where no value is given.</param>
    /// <exception cref="ArgumentException">A value is invalid, or would have no effect.</exception>
    /// <exception cref="NotSupportedException">The engine lacks a feature that the values ask for.</exception>
    public static MlOptions Read(SettingValues values, MlOptions? defaults = null)
    {
        MlOptions options = MlOptions.Table.Apply(values, defaults);
        if (values.Has("llr-clip") && !options.Soft)
            throw Require.Fault($"`llr-clip` needs `soft`.");
        if (values.Has("llr") && !options.Soft)
            throw Require.Fault($"`llr` needs `soft`.");
        if (values.Has("llr-tolerance") && options.Llr != LlrKind.App)
            throw Require.Fault($"`llr-tolerance` needs `llr` app.");
        if ((values.Has("node-order") || values.Has("branching")) && options.Engine != MlEngine.LpTree)
            throw Require.Fault($"`node-order` and `branching` need the engine lp-tree.");
        options.Validate();
        Engines.RequireSupport(options);
        return options;
    }
}
