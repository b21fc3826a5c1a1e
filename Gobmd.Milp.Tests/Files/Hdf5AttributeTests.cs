namespace Gobmd.Milp.Tests.Files;

/// <summary>Keys stored as attributes, against the same problem in JSON. .ci/samples/hdf5_samples.py writes the files.</summary>
public class Hdf5AttributeTests
{
    private static double WithFourLevels => Sample.Solve(Sample.Identity, "--modulation", "16qam").Numbers("objective")[0];

    private static Tool.Outcome Solve(params string[] flags) => Sample.Solve(Sample.Bytes("Attributes/keys.h5"), flags);

    [Test]
    public void Solve_TakesKeysFromAttributes()
    {
        Tool.Outcome run = Solve("--var", "H=bound/H");

        run.ShouldGive(WithFourLevels);
        run.Results()[0].GetProperty("id").GetString().Should().Be("first");
    }

    [Test]
    public void Solve_PrefersDatasets_AndWarnsOfWhatItLeaves()
    {
        Tool.Outcome run = Solve("--var", "H=hidden/H");

        run.ShouldGive(Sample.IdentityObjective);
        run.Error.Should().ContainAll("hidden/N0", "hidden/bins", "hidden/prior", "hidden/modulation", "levels=hidden/H/levels");
    }

    [Test]
    public void Solve_TakesTheAttributeOfADatasetByName() =>
        Solve("--var", "H=hidden/H", "--var", "levels=hidden/H/levels").ShouldGive(WithFourLevels);

    [Test]
    public void Solve_TakesTheOnlyDatasetOfAChannelFile() => Sample
        .Solve("""{"r":[1,-1],"sigma":1}""", "--channel", Sample.PathOf("Attributes/channel.h5"))
        .ShouldGive(Sample.IdentityObjective);
}
