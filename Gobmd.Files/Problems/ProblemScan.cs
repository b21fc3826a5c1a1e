using System.Collections.Concurrent;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Files.Formats;

namespace Gobmd.Files.Problems;

/// <summary>A problem that has been found but not yet parsed or checked, so that any thread can do that.</summary>
/// <param name="Position">Its place among the problems, from 1.</param>
/// <param name="Place">The file and the line, for messages; empty for arrays in memory.</param>
/// <param name="IsStacked">Whether it shares that place with other problems.</param>
/// <param name="Parse">Parses, and returns the step that builds. Either throws for bad input.</param>
internal sealed record PendingProblem(long Position, string Place, bool IsStacked, Func<Func<NamedProblem>> Parse)
{
    public string FullPlace => !IsStacked ? Place : Place.Length == 0 ? $"problem {Position}" : $"{Place}, problem {Position}";

    public static IEnumerable<PendingProblem> AllOf(ProblemStack stack, string place)
    {
        long position = 1;
        foreach (Func<NamedProblem> build in stack.Read(position))
            yield return new(position++, place, stack.Count > 1, () => build);
    }
}

/// <summary>Finds the problems in files of any format, lazily and in bounded memory.</summary>
internal static class ProblemScan
{
    public static IEnumerable<PendingProblem> Of(string? path, string? channelPath, string? receivedPath, InputOptions options)
    {
        using InputFile? file = Open(path), channel = Open(channelPath), received = Open(receivedPath);
        string name = file?.Name ?? $"{channel?.Name} and {received?.Name}";
        var unused = new UnusedVariables($"{name}: ", options);
        ConcurrentDictionary<string, bool> warned = [];
        Dictionary<string, Variable> apart = [];
        Take(Keys.Channel, channel);
        Take(Keys.Received, received);

        long position = 1;
        foreach (Record record in file?.Records() ?? [new Record(name, () => [])])
        {
            if (position > 1)
            {
                long at = position++;
                yield return new PendingProblem(at, record.Place, IsStacked: false, () => Single(StackOf(record), at));
                continue;
            }
            // The first record may be the only one and hold a whole stack, which is shared out from here.
            foreach (PendingProblem pending in Unstack(record.Place, () => StackOf(record)))
            {
                position++;
                yield return pending;
            }
        }
        if (position == 1)
            throw new BadInputException($"{name}: It holds no problem.");

        InputFile? Open(string? each) => each is null ? null : Inputs.Open(each, options);

        void Take(string key, InputFile? source)
        {
            if (source?.Variables() is List<Variable> variables)
            {
                apart[key] = Faults.At(
                    source.Name,
                    () => Composition.Of(variables, options, each => each == key)
                        .Pick(key, options.Names.GetValueOrDefault(key)));
                if (key == Keys.Channel && apart[key].Caveat is string caveat)
                    options.Warn?.Invoke($"{source.Name}: {caveat}");
                if (apart[key].IsReal)
                    PartFiles.WarnOfPartner(source.Name, options);
            }
        }

        ProblemStack StackOf(Record record)
        {
            var variables = new ProblemVariables(record.Read(), options with { Warn = WarnOnce }, apart);
            var stack = new ProblemStack(variables, options, isFile: true);
            unused.WarnOf(variables, areKeys: file?.Format == FileFormat.Json);
            stack.WarnOfMisreading(WarnOnce);
            return stack;
        }

        void WarnOnce(string warning)
        {
            if (warned.TryAdd(warning, true))
                options.Warn?.Invoke($"{name}: {warning}");
        }
    }

    private static Func<NamedProblem> Single(ProblemStack stack, long position) => stack.Count == 1
        ? stack.Read(position).First()
        : throw new BadInputException(
            $"It holds a stack of {stack.Count} problems, but in a file of several records each holds one.");

    private static IEnumerable<PendingProblem> Unstack(string place, Func<ProblemStack> open)
    {
        try
        {
            return Faults.EachAt(place, PendingProblem.AllOf(open(), place));
        }
        catch (Exception fault) when (BadInputException.Covers(fault))
        {
            return [new PendingProblem(1, place, IsStacked: false, () => throw fault)];
        }
    }
}
