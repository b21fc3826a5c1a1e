using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>A misspelt optional key would change the answer unnoticed. Workspaces hold much else, so they get one line.</summary>
internal sealed class UnusedVariables(string prefix, InputOptions options)
{
    private const int MostWarnings = 20;

    private readonly HashSet<string> warned = [];

    /// <summary>Warns of each name once.</summary>
    /// <param name="variables">Those of one record.</param>
    /// <param name="areKeys">Whether all were meant as keys, as in JSON; if not, only numbers are worth a word.</param>
    public void WarnOf(ProblemVariables variables, bool areKeys)
    {
        foreach (Variable stray in variables.Strays())
            WarnOfStray(stray);
        List<Variable> unused = variables.Unused;
        if (unused.Count == 0)
            return;
        lock (warned)
        {
            unused.RemoveAll(variable => !MayBeMeant(variable) || warned.Count >= MostWarnings || !warned.Add(variable.Name));
            if (unused.Count == 0)
                return;
            string names = string.Join(", ", unused.Select(variable => $"'{UserText.Excerpt(variable.Name)}'"));
            string kind = (areKeys ? "unknown key" : "variable") + (unused.Count > 1 ? "s" : "");
            string hint = unused.Exists(IsModulation) ? " Set the constellation with levels or `modulation`." : "";
            options.Warn?.Invoke($"{prefix}Ignoring the {kind} {names}.{hint}");
        }

        bool MayBeMeant(Variable variable) => areKeys || variable.IsNumeric || variable.Leaf == Keys.Id || IsModulation(variable);
    }

    // A struct of parameters beside the data may well be meant for it, and the answer is then wrong without these.
    private void WarnOfStray(Variable stray)
    {
        bool matters = Keys.Match(stray.Leaf) switch
        {
            Keys.Levels => options.Modulation is null,
            Keys.UnitEnergy => !options.UnitEnergy,
            Keys.Dither or Keys.Prior or Keys.Fixed or Keys.Constraints => true,
            _ => false,
        };
        lock (warned)
        {
            if (matters && stray.Count > 0 && warned.Count < MostWarnings && warned.Add(stray.Name))
                options.Warn?.Invoke($"{prefix}Ignoring a key that is not beside H. To use it, add {stray.AsSetting()}.");
        }
    }

    private static bool IsModulation(Variable variable) => variable.Leaf.Equals("modulation", StringComparison.OrdinalIgnoreCase);
}
