using System.Diagnostics;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Tests.Layout;

/// <summary>The configuration Checked has assertions, and those that users run have none to slow them.</summary>
public class AssertionTests
{
    private static readonly bool IsChecked =
        typeof(AssertionTests).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration == "Checked";

    [TestCase(typeof(DetectionProblem))]
    [TestCase(typeof(MlSolver))]
    public void Library_HasAssertions_OnlyWhenChecked(Type inLibrary)
    {
        using var file = new PEReader(File.OpenRead(inLibrary.Assembly.Location));
        MetadataReader metadata = file.GetMetadataReader();

        metadata.TypeReferences.Any(type => metadata.GetString(metadata.GetTypeReference(type).Name) == nameof(Debug))
            .Should().Be(IsChecked);
    }

    [Test]
    public void BrokenInvariant_FailsATest_OnlyWhenChecked()
    {
        Action askForAnUnpaddedBlock = () => _ = new AlignedBlock(Lanes.Padding + 1);

        if (IsChecked)
            askForAnUnpaddedBlock.Should().Throw<Exception>().WithMessage("*padded*");
        else
            askForAnUnpaddedBlock.Should().NotThrow();
    }
}
