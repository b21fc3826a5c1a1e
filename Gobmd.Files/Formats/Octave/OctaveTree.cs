using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Formats.Octave;

/// <summary>A value in one of Octave's own formats, without the values inside it.</summary>
/// <param name="Name">Its name as a variable or field.</param>
/// <param name="Type">Octave's name for its type.</param>
/// <param name="Shape">Its size.</param>
/// <param name="Members">How many values follow that belong to it.</param>
/// <param name="End">Where the next entry starts.</param>
/// <param name="Array">Describes its numbers or text under a path; null if it has neither.</param>
internal sealed record OctaveEntry(
    string Name, string Type, int[] Shape, double Members, long End, Func<string, Variable>? Array);

/// <summary>Octave's text and binary formats write each container and then its members, with no lengths to skip by.</summary>
internal sealed class OctaveTree(Func<long, OctaveEntry> entryAt, long end)
{
    public List<Variable> List(long start) => Paths.List(Top(start));

    private IEnumerable<Item> Top(long position)
    {
        while (position < end)
        {
            OctaveEntry entry = entryAt(position);
            position = After(entry);
            yield return ItemOf(entry, entry.Name);
        }
    }

    /// <summary>Counting the members still owed needs no recursion, however deep they lie.</summary>
    private long After(OctaveEntry entry)
    {
        long position = entry.End;
        for (double owed = entry.Members; owed > 0;)
        {
            OctaveEntry member = position < end
                ? entryAt(position)
                : throw new BadInputException($"The file ends early, inside {UserText.Excerpt(entry.Name)}.");
            position = member.End;
            owed = owed - 1 + member.Members;
        }
        return position;
    }

    private List<long> PositionsIn(OctaveEntry container)
    {
        Limits.RequireCount(container.Name, container.Members, Limits.LoadedNumbers);
        List<long> positions = [];
        while (positions.Count < container.Members)
            positions.Add(positions.Count == 0 ? container.End : After(entryAt(positions[^1])));
        return positions;
    }

    private Members CellsOf(OctaveEntry cell)
    {
        List<long> positions = PositionsIn(cell);
        return new Members(positions.Count, (index, path) => ItemOf(entryAt(positions[index]), path));
    }

    private Item ItemOf(OctaveEntry entry, string path)
    {
        // The result of find is wrapped once.
        entry = entry.Type == "lazy_index" ? entryAt(entry.End) : entry;
        var item = new Item(entry.Array?.Invoke(path) ?? new Variable(path, entry.Shape, entry.Type));
        return entry.Type switch
        {
            "cell" => item with { Cells = () => CellsOf(entry) },
            "scalar struct" => item with { Fields = () => Fields(field => Members.One(name => ItemOf(field, name))) },
            // Each field of a struct array is a cell array.
            "struct" => item with { Fields = () => Fields(CellsOf) },
            _ => item,
        };

        IEnumerable<(string, Members)> Fields(Func<OctaveEntry, Members> valuesOf) =>
            PositionsIn(entry).Select(entryAt).Select(field => (field.Name, valuesOf(field)));
    }
}
