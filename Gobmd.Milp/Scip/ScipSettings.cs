using static Gobmd.Milp.Scip.ScipNative;

namespace Gobmd.Milp.Scip;

/// <summary>The two kinds of model that SCIP is set up for.</summary>
internal enum ScipSetup
{
    /// <summary>One cost variable and a few dense rows.</summary>
    SummedCuts,

    /// <summary>A cost variable and some rows for each term.</summary>
    TermCuts,
}

/// <summary>
/// SCIP's plugins and parameters. Its heuristics, separators, presolvers and conflict analysis cannot see the handler's
/// constraint, and cost many times what they save, so both setups are a bare depth-first branch-and-cut.
/// </summary>
internal static class ScipSettings
{
    public static void Apply(nint scip, ScipSetup setup)
    {
        SCIPsetMessagehdlrQuiet(scip, True);
        Check(SCIPincludeConshdlrLinear(scip));
        Check(SCIPincludeConshdlrIntegral(scip));
        Check(SCIPincludeNodeselDfs(scip));
        foreach (string name in (string[])[
            "display/verblevel", "misc/usesymmetry", "presolving/maxrounds", "presolving/maxrestarts", "lp/solutionpolishing",
            "lp/scaling"])
        {
            Check(SCIPsetIntParam(scip, name, 0));
        }
        foreach (string name in (string[])[
            "misc/catchctrlc", "conflict/enable", "misc/allowstrongdualreds", "misc/usevartable", "misc/useconstable",
            "misc/transorigsols", "misc/calcintegral", "misc/scaleobj", "timing/statistictiming", "lp/presolving"])
        {
            Check(SCIPsetBoolParam(scip, name, False));
        }
        Check(SCIPsetBoolParam(scip, "misc/usesmalltables", True));
        Check(SCIPsetIntParam(scip, "separating/poolfreq", -1));

        if (setup == ScipSetup.SummedCuts)
        {
            Check(SCIPincludeBranchrulePscost(scip));
            Check(SCIPincludePropRedcost(scip));
        }
        else
        {
            Check(SCIPincludeBranchruleMostinf(scip));
        }
    }
}
