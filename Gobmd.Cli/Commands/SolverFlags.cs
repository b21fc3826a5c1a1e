using System.CommandLine;
using Gobmd.Milp;
using Gobmd.Milp.Settings;

namespace Gobmd.Cli.Commands;

/// <summary>The flags of <c>solve</c> and <c>compare</c> that become <see cref="MlOptions"/>.</summary>
internal sealed class SolverFlags
{
    private const int CompareSeconds = 10;

    private readonly SettingFlags flags;

    private SolverFlags(SettingFlags flags) => this.flags = flags;

    public Option[] All => flags.Options;

    public static SolverFlags ForOneEngine() => new(new(SolverSettings.All));

    public static SolverFlags ForComparing()
    {
        var flags = new SettingFlags(SolverSettings.All.Where(setting => setting.Name != "engine"));
        flags["threads"].Description = "Threads within each problem, for tree. [default: 1]";
        flags["time-limit"].Description += $" [default: {CompareSeconds}]";
        return new(flags);
    }

    public MlOptions Read(ParseResult parsed) => SolverSettings.Read(flags.Read(parsed));

    /// <summary>The options for the first of the engines that will be compared.</summary>
    public MlOptions Read(ParseResult parsed, MlEngine[] engines)
    {
        // The settings of lp-tree are welcome if it is among them.
        MlEngine judged = engines.Contains(MlEngine.LpTree) ? MlEngine.LpTree : engines[0];
        var defaults = new MlOptions { Engine = judged, TimeLimit = TimeSpan.FromSeconds(CompareSeconds) };
        MlOptions options = SolverSettings.Read(flags.Read(parsed), defaults);
        MlOptions[] supported =
            Array.ConvertAll(engines, engine => SolverSettings.Read(new([]), options with { Engine = engine }));
        return supported[0];
    }
}
