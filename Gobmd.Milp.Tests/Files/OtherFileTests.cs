namespace Gobmd.Milp.Tests.Files;

/// <summary>HDF5 files that read other files. The script .ci/samples/link_samples.py writes the fixtures.</summary>
public class OtherFileTests
{
    private const string Note = "a-private-note", Number = "7654321";

    private static readonly string[][] Labels =
    [
        ["text", Note, "source.h5"], ["onward", Note, "source.h5"], ["char", Note, "source.h5"], ["stored", Note, "note.txt"],
        ["number", Number, "source.h5"], ["virtual", Number, "source.h5"], ["storedNumber", Number, "note.txt"],
        ["virtualStored", Number, "note.txt"],
    ];

    private static string PathOf(string name) => Sample.PathOf($"Links/{name}");

    private static Tool.Outcome Solve(string path, params string[] flags) =>
        Tool.Run(["solve", path, "--json", "--engine", "tree", .. flags]);

    [TestCaseSource(nameof(Labels))]
    public void Solve_ShowsALabelFromOutsideOnlyOnTrust(string label, string content, string file)
    {
        Tool.Outcome wary = Solve(PathOf("data/labels.h5"), "--var", $"id=labels/{label}");
        Tool.Outcome trusting = Solve(PathOf("data/labels.h5"), "--var", $"id=labels/{label}", "--trust-links");

        wary.ShouldGive(Sample.IdentityObjective);
        (wary.Output + wary.Error).Should().NotContain(content);
        wary.Error.Should().MatchRegex($"labels/{label} lies in .*{file}.*--trust-links");
        trusting.Results().Single().GetProperty("id").ToString().Should().Be(content);
        trusting.Error.Should().MatchRegex($"warning.*reads another file.*{file}");
    }

    [Test]
    public void Inspect_NamesTheFilesAndShowsNoLabelFromOutside([Values("", "--json")] string flag)
    {
        string[] args = ["inspect", PathOf("data/labels.h5"), .. flag.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        Tool.Outcome wary = Tool.Run(args), trusting = Tool.Run([.. args, "--trust-links"]);

        wary.Status.Should().Be(0, wary.Error);
        (wary.Output + wary.Error).Should().NotContainAny(Note, Number);
        wary.Output.Should().ContainAll("source.h5", "note.txt");
        wary.Error.Should().ContainAll("beside.h5", "--trust-links");
        trusting.Output.Should().ContainAll(Number, "source.h5", "note.txt");
    }

    [Test]
    public void Commands_ReadAChannelFromOutsideAndSaySo()
    {
        string path = PathOf("data/channel-outside.h5");
        Tool.Outcome solved = Solve(path), listed = Tool.Run("inspect", path);
        Tool.Outcome study = Tool.Run("simulate", "--channel", path, "--snr", "0", "--trials", "2", "--detectors", "zf");

        solved.ShouldGive(Sample.IdentityObjective);
        listed.Output.Should().MatchRegex(@"H +2x2 +float64 +2 \(in .*source.h5(?s:.*)It also reads .*source.h5");
        study.Status.Should().Be(0);
        foreach (Tool.Outcome run in new[] { solved, listed, study })
            run.Error.Should().MatchRegex("warning.*reads another file.*source.h5, outside");
    }

    [Test]
    public void Solve_ShowsALabelFromItsOwnFolder()
    {
        Tool.Outcome run = Solve(PathOf("data/label-beside.h5"));

        run.Output.Should().Contain(Note);
        run.Error.Should().Contain("beside.h5").And.NotContain("outside");
    }

    [Test]
    public void Solve_TrustsNoFolderForPipedInput() =>
        Sample.Solve(Sample.Bytes("Links/data/labels.h5"), "--var", "id=labels/stored").Output
            .Should().StartWith("""{"id":1,""");

    [Test]
    public void Inspect_ShowsNoTypeFromOutside()
    {
        Tool.Outcome run = Tool.Run("inspect", PathOf("data/octave-type.h5"));

        run.ShouldRefuse("--trust-links");
        (run.Output + run.Error).Should().NotContain(Note);
    }

    [Test]
    [Platform(Exclude = "Win", Reason = "Making a symbolic link takes a privilege there.")]
    public void Solve_ResolvesSymbolicLinks()
    {
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder.PathOf("data"));
        Directory.CreateDirectory(folder.PathOf("data-private"));
        File.Copy(PathOf("data/label-beside.h5"), folder.PathOf("data/problem.h5"));
        File.Copy(PathOf("data/beside.h5"), folder.PathOf("data-private/beside.h5"));
        Directory.CreateSymbolicLink(folder.PathOf("data/inner"), "../data-private");
        File.CreateSymbolicLink(folder.PathOf("data/beside.h5"), "inner/beside.h5");
        Directory.CreateSymbolicLink(folder.PathOf("shortcut"), PathOf("data"));

        Tool.Outcome leaving = Solve(folder.PathOf("data/problem.h5"));

        leaving.Output.Should().StartWith("""{"id":1,""");
        leaving.Error.Should().Contain("data-private");
        Solve(folder.PathOf("shortcut/label-beside.h5")).Output.Should().Contain(Note);
    }

    [Test]
    public void Solve_SaysThatALinkedFileIsAPointer()
    {
        using var folder = new ScratchFolder();
        File.Copy(PathOf("data/label-beside.h5"), folder.PathOf("problem.h5"));
        folder.Write("beside.h5", PlaceholderTests.GitLfs);

        Solve(folder.PathOf("problem.h5"), "--var", "dither=id").ShouldRefuse("Git LFS");
    }
}
