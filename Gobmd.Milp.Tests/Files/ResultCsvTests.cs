using System.Text;

namespace Gobmd.Milp.Tests.Files;

public class ResultCsvTests
{
    private static readonly byte[] Table = Encoding.UTF8.GetBytes("id,status,x_1,x_2\na,optimal,1,-3\n\"b,c\",optimal,3,3\n");

    [Test]
    public void Inspect_ListsTheColumns()
    {
        Tool.Outcome run = Sample.Pipe(Table, "inspect", "-");

        run.Status.Should().Be(0, run.Error);
        run.Lines.Should().ContainMatch("*status*2 strings").And.ContainMatch("*x *2x2 *double *4");
    }

    [Test]
    public void Inspect_StillShowsTheSlipInAMatrix() =>
        Sample.Pipe("a,b,c\n1,2,3\n4,oops,6\n"u8.ToArray(), "inspect", "-").ShouldRefuse("oops");

    [Test]
    public void Solve_TakesNoChannelFromIt() =>
        Sample.Pipe(Table, "solve", "--channel", "-", "--received", Sample.PathOf("Text/octave-r.csv"))
            .ShouldRefuse("not a number");
}
