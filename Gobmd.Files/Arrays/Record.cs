namespace Gobmd.Files.Arrays;

/// <summary>A set of variables: a whole binary file, a JSON object or a row of a table. Any thread may read it.</summary>
internal sealed record Record(string Place, Func<List<Variable>> Read);
