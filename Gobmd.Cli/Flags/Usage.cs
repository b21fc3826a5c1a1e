using System.CommandLine;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli;

/// <summary>Help for a command line that is not quite right.</summary>
internal static class Usage
{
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

    private static string Suggestion(string[] known, string typed) =>
        Spelling.Nearest(known, typed) is string meant ? $" Did you mean {meant}?" : "";

    private static string[] FlagsOf(Command command) =>
        [.. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name)), "--help", "--version"];
}
