using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;

namespace Gobmd.Milp.Tests.Files;

/// <summary>
/// Every element of a sample against FILE.npz beside it, which holds what h5py or SciPy read under each path.
/// The scripts in .ci/samples write both. A few are kept as fixtures, and .ci/formats runs this on all of them.
/// </summary>
public class ReferenceFileTests
{
    private static string Folder => Environment.GetEnvironmentVariable("GOBMD_SAMPLES") ?? Sample.PathOf("References");

    private static IEnumerable<string> Samples() => Directory.GetFiles(Folder, "*.npz", SearchOption.AllDirectories)
        .Select(path => Path.ChangeExtension(Path.GetRelativePath(Folder, path), null));

    [TestCaseSource(nameof(Samples))]
    public void Variables_MatchTheReference(string name)
    {
        string path = Path.Combine(Folder, name);
        using InputFile file = InputFile.Open(path, null), reference = InputFile.Open(path + ".npz", null);
        Dictionary<string, Variable> listed = file.Variables()
            .Where(variable => variable.IsNumeric || variable.Strings is not null).ToDictionary(variable => variable.Name);
        foreach (Variable expected in reference.Variables())
        {
            listed.Remove(expected.Name.TrimEnd('!'), out Variable? actual).Should().BeTrue($"{expected} is in the file");
            if (expected.Name.EndsWith('!'))
                actual.Invoking(refused => refused!.Read()).Should().Throw<BadInputException>().WithMessage($"*{expected.Text}*");
            else if (expected.IsNumeric)
                ShouldHold(actual!, expected);
            else
                string.Join('|', actual!.Strings!.Read()).Should().Be(string.Join('|', expected.Strings!.Read()), expected.Name);
        }
        listed.Values.Where(variable => variable.Count > 0).Should().BeEmpty();
    }

    private static void ShouldHold(Variable actual, Variable expected)
    {
        // Octave gives a scalar no axes, and MATLAB gives every empty array the same shape in v7.3.
        if (expected.Count > 1)
            actual.Shape.Should().Equal(expected.Shape, expected.Name);
        (double[] got, double[] wanted) = (actual.Read().RealForm(), expected.Read().RealForm());
        if (!got.AsSpan().SequenceEqual(wanted))
            got.Should().Equal(wanted, expected.Name);
    }
}
