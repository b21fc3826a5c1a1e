namespace Gobmd.Milp.Tests.Files;

/// <summary>Files and variables that hold something other than the data say what they are.</summary>
public class PlaceholderTests
{
    public const string GitLfs = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 123456\n";

    [TestCase(GitLfs, "Git LFS pointer")]
    [TestCase("/annex/objects/SHA256E-s12--00.mat\n", "git-annex pointer")]
    [TestCase("\n\n<!DOCTYPE html>\n<html lang=\"en\">\n{\"a\":[1]}", "web page")]
    [TestCase("\uFEFF<!-- sign in -->\r\n<HTML><BODY>1 2</BODY></HTML>", "web page")]
    [TestCase("<?xml version=\"1.0\"?><Error><Code>AccessDenied</Code></Error>", "server's error")]
    public void Commands_SayWhatTheFileIs(string content, string cause)
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("H.mat", content);

        Tool.Run("inspect", path).ShouldRefuse(cause);
        Tool.Run("simulate", "--channel", path, "--snr", "0").ShouldRefuse(cause);
        Sample.Solve(content).ShouldRefuse(cause);
        Tool.Run("merge", path).ShouldRefuse(cause);
        Tool.Run("plot", path, "--out", folder.PathOf("rates.svg")).ShouldRefuse(cause);
    }

    [Test]
    public void Inspect_ReadsAMatrixUnderATitleInAngleBrackets() =>
        Sample.Pipe("<channel>\n1.5 2\n3 4\n"u8.ToArray(), "inspect", "-", "--json").Numbers("sum").Should().Equal(10.5);

    [Test]
    public void Inspect_ReadsHdf5WhoseUserBlockIsAPage()
    {
        byte[] file = Sample.Bytes("Readers/user-block.h5");
        "<html><body>Channels</body></html>"u8.CopyTo(file);
        file.AsSpan(0, 512).Replace((byte)0, (byte)' ');

        Sample.Pipe(file, "inspect", "-").Output.Should().Contain("HDF5");
    }

    [Test]
    public void Commands_SayWhyAMatlabStringIsIgnored([Values("string-v7.mat", "string-v73.mat")] string name)
    {
        const string Reason = "id is a MATLAB string.*cellstr";
        byte[] file = Sample.Bytes($"Readers/{name}");
        Tool.Outcome run = Sample.Solve(file);

        run.ShouldGive(Sample.IdentityObjective);
        run.Error.Should().MatchRegex(Reason);
        Sample.Pipe(file, "inspect", "-").Output.Should().MatchRegex(Reason);
        Sample.Solve(file, "--var", "sigma=id").ShouldRefuse("MATLAB string");
    }
}
