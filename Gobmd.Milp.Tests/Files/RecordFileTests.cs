using Gobmd.Files;
using Gobmd.Files.Writing;

namespace Gobmd.Milp.Tests.Files;

public class RecordFileTests
{
    [Test]
    public void Write_NoRecords_LeavesTheFile([Values("mat", "npz", "csv", "jsonl", "json")] string extension) =>
        ShouldLeaveTheFile(extension, [], "There are no records*");

    [Test]
    public void Write_OtherFieldsInATable_LeavesTheFile([Values("a", "b a", "a b c")] string names) => ShouldLeaveTheFile(
        "csv", [Record("a b"), Record(names)], "Record 2 has other fields*");

    private static Field[] Record(string names) => [.. names.Split(' ').Select(name => Field.Of(name, 1.0))];

    private static void ShouldLeaveTheFile(string extension, Field[][] records, string message)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf($"results.{extension}");
        File.WriteAllText(path, "old");

        new RecordFile(path).Invoking(file => file.Write(records)).Should().Throw<BadInputException>().WithMessage(message);
        File.ReadAllText(path).Should().Be("old");
    }
}
