using System.CommandLine;

namespace Gobmd.Cli;

/// <summary>Help for a command line that is not quite right.</summary>
internal static class Usage
{
    private const int MostTypos = 2;

    /// <summary>The parser takes a mistyped flag for the file, and then blames whatever follows it.</summary>
    public static string Complaint(ParseResult parsed, string[] args)
    {
        Command command = parsed.CommandResult.Command;
        if (command is RootCommand && args is [[not '-', ..] verb, ..])
        {
            string[] verbs = [.. command.Subcommands.Select(each => each.Name)];
            return $"There is no command {verb}.{Suggestion(verbs, verb.ToLowerInvariant())}";
        }
        string[] known = FlagsOf(command);
        string? unknown = args.TakeWhile(word => word != "--").Select(word => word.Split('=', ':')[0])
            .FirstOrDefault(word => word is ['-', '-', ..] && !known.Contains(word));
        return unknown is null || command is RootCommand
            ? string.Join(" ", parsed.Errors.Select(error => error.Message))
            : $"{command.Name} has no flag {unknown}.{Suggestion(command, unknown)}";
    }

    /// <summary>A sentence with the flag which the word abbreviates, misspells or extends; empty if there is none.</summary>
    public static string Suggestion(Command command, string word) =>
        Suggestion(FlagsOf(command), "--" + word.TrimStart('-').ToLowerInvariant());

    private static string Suggestion(string[] known, string typed)
    {
        int allowed = Math.Min(MostTypos, typed.TrimStart('-').Length / 3);
        string? meant = known.FirstOrDefault(flag => flag.StartsWith(typed, StringComparison.Ordinal))
            ?? known.Where(flag => Edits(flag, typed) <= allowed).MinBy(flag => Edits(flag, typed))
            ?? known.Where(flag => typed.StartsWith(flag, StringComparison.Ordinal)).MaxBy(flag => flag.Length);
        return meant is null ? "" : $" Did you mean {meant}?";
    }

    private static string[] FlagsOf(Command command) =>
        [.. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name)), "--help", "--version"];

    /// <summary>The fewest letters to add, drop, change or swap with a neighbour.</summary>
    private static int Edits(string a, string b)
    {
        int[] older = [], last = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            var row = new int[b.Length + 1];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(last[j], row[j - 1]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
            }
            (older, last) = (last, row);
        }
        return last[^1];
    }
}
