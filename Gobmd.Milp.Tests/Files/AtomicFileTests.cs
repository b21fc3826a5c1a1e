using Gobmd.Files;

namespace Gobmd.Milp.Tests.Files;

public class AtomicFileTests
{
    [Test]
    public void Write_TargetCannotBeReplaced_KeepsTheContentUnderAFreeName()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("results.csv"), earlier = folder.Write("results.new-1.csv", "earlier");

        FluentActions.Invoking(() => AtomicFile.Write(path, stream =>
        {
            stream.Write("new"u8);
            Directory.CreateDirectory(path);
        })).Should().Throw<IOException>().WithMessage("Cannot replace *results.csv*is in *results.new-2.csv.");

        File.ReadAllText(folder.PathOf("results.new-2.csv")).Should().Be("new");
        File.ReadAllText(earlier).Should().Be("earlier");
    }

    [Test]
    [Platform("Win")]
    public void Replace_ReaderLetsGo_Succeeds()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("results.csv", "old"), draft = folder.Write("draft", "new");
        using FileStream reader = File.OpenRead(path);
        using var release = new Timer(_ => reader.Dispose(), null, 300, Timeout.Infinite);

        FileSwap.Replace(draft, path, TimeSpan.FromMinutes(1));

        File.ReadAllText(path).Should().Be("new");
        Directory.GetFiles(folder.PathOf("")).Should().ContainSingle();
    }
}
