using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Containers;

/// <summary>The values in a cell array or in one field of a struct array, in column-major order. None is held.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="At">Describes the value at an index, under the path given.</param>
internal sealed record Members(int Count, Func<int, string, Item> At)
{
    public static Members One(Func<string, Item> describe) => new(1, (_, path) => describe(path));
}

/// <summary>What a reader finds at one place in a file: an array, or a container that can be entered.</summary>
internal sealed record Item(Variable Variable)
{
    public Func<Members>? Cells { get; init; }

    /// <summary>The fields of a struct or struct array, or the members of a group.</summary>
    public Func<IEnumerable<(string Name, Members Values)>>? Fields { get; init; }

    /// <summary>Those of an HDF5 dataset. A group has its own among its fields.</summary>
    public IEnumerable<Variable> Attributes { get; init; } = [];

    /// <summary>What comes before the name of a field in a path.</summary>
    public char Separator { get; init; } = '.';

    public bool IsContainer => Cells is not null || Fields is not null;
}
