using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Files.Formats.Containers;
using Gobmd.Files.Formats.Octave;

namespace Gobmd.Milp.Tests.Files;

/// <summary>The limits on structs and cells, and how their members are handed to the binder.</summary>
public class ContainerTests
{
    private const string Scalar = "# name: H\n# type: scalar\n7\n";

    private static string Cell(int count) => $"# name: c\n# type: cell\n# rows: 1\n# columns: {count}\n";

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static List<Variable> List(string text) =>
        OctaveText.Read(new MemoryStream(Encoding.ASCII.GetBytes(text)), () => new MemoryStream());

    [Test]
    public void Read_StepsOverWhatLiesTooDeep()
    {
        List<Variable> listed = List(Repeat(Cell(1), 5000) + Scalar + Scalar);

        listed.Should().HaveCount(34);
        listed[^2].Defect.Should().Contain("32 deep");
        listed[^1].Name.Should().Be("H");
    }

    [Test]
    public void Read_StepsOverTooManyUnequalMembers()
    {
        List<Variable> listed = List(Cell(100_001) + Cell(0) + Repeat(Scalar, 100_001));

        listed.Select(variable => variable.Name).Should().Equal("c", "H");
        listed[0].Defect.Should().Contain("limit of 100,000");
    }

    [Test]
    public void Gather_OpensOnlyTheMembersThatAreRead()
    {
        List<int> opened = [];
        var members = new Members(200_000, (index, path) => new Item(new Variable(path, [2, 1], "double")
        {
            IsColumnMajor = true,
            Open = () =>
            {
                opened.Add(index);
                return new Parts(Variable.SourceOf([index, -index]));
            },
        }));
        Variable stack = MemberStack.Gather("c", members, _ => "member")!;
        var numbers = new double[3];

        stack.Open!().Real(11, numbers);

        (stack.ShapeText, stack.StackAxis).Should().Be(("2x1x200000", 2));
        numbers.Should().Equal(-5, 6, -6);
        opened.Should().Equal(5, 6);
    }

    [Test]
    public void Read_MarksAFieldThatIsNoStack(
        [Values("Octave/octave.v7", "Octave/octave.handles-hdf5", "Matlab/containers-v73.mat")] string name)
    {
        using InputFile file = InputFile.Open(Sample.PathOf(Path.Combine("References", name)), null);

        Variable prior = file.Variables().Single(variable => variable is { Parent: "runs", Leaf: "prior" });

        prior.Defect.Should().Contain("not a stack");
    }
}
