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
        List<Variable> unused = variables.Unused;
        // A struct of parameters may well be meant for the data beside it.
        bool lacksLevels = variables.Lacks(Keys.Levels) && variables.Lacks(Keys.Constellation) && options.Modulation is null;
        foreach (Variable stray in variables.Elsewhere())
        {
            if (IsModulation(stray) && lacksLevels)
                unused.Add(stray);
            else if (Keys.Match(stray.Leaf) is string key && variables.Lacks(key) && ChangesTheAnswer(key))
                WarnOfStray(stray);
        }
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
            string reasons = string.Concat(unused.Select(each => each.WhyUnread).OfType<string>().Select(why => $" {why}"));
            options.Warn?.Invoke($"{prefix}Ignoring the {kind} {names}.{reasons}{hint}");
        }

        bool MayBeMeant(Variable variable) => areKeys || variable.IsNumeric || variable.Leaf == Keys.Id || IsModulation(variable)
            || variables.WasMeant(variable) || (variable.IsAttribute && Keys.Match(variable.Leaf) is not null);
    }

    private bool ChangesTheAnswer(string key) => key switch
    {
        Keys.Levels or Keys.Constellation => options.Modulation is null,
        Keys.UnitEnergy => !options.UnitEnergy,
        Keys.AntennaSigma or Keys.AntennaN0 => !options.HasNoise,
        _ => key is Keys.Dither or Keys.Prior or Keys.Fixed or Keys.Constraints or Keys.Tones or Keys.ToneIndices,
    };

    private void WarnOfStray(Variable stray)
    {
        lock (warned)
        {
            if (stray is { IsNumeric: true, Count: > 0 } && warned.Count < MostWarnings && warned.Add(stray.Name))
                options.Warn?.Invoke($"{prefix}Ignoring a key that is not beside H. To use it, add {stray.AsSetting()}.");
        }
    }

    private static bool IsModulation(Variable variable) => variable.Leaf.Equals("modulation", StringComparison.OrdinalIgnoreCase);
}
