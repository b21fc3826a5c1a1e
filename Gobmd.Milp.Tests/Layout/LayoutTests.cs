using System.Reflection;
using System.Runtime.CompilerServices;
using Gobmd.Cli;
using Gobmd.Files.Studies;
using Gobmd.Milp.Tests.Layout.Faulty;
using Gobmd.Native;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Layout;

/// <summary>The rules of docs/architecture.md, held against the compiled code.</summary>
public sealed class LayoutTests
{
    // Entry points that have to stay in their project's root namespace, though they sit on top of its folders.
    private static readonly Type[] Facades = [typeof(MlSolver), typeof(ExactDetector), typeof(MapDetector), typeof(Program)];

    private static readonly Lazy<NamespaceGraph> Product = new(() => new(
        Array.ConvertAll(
            [typeof(Channel), typeof(MlSolver), typeof(StudyFile), typeof(Program), typeof(Exports)], type => type.Assembly),
        "Gobmd", Facades));

    [Test]
    public void Namespaces_FormNoCycle() => Product.Value.Cycles().Should().BeEmpty();

    [TestCase("Gobmd.Signal", "Gobmd.Milp", "Gobmd.Files", "Gobmd.Cli")]
    [TestCase("Gobmd.Files", "Gobmd.Native")]
    [TestCase("Gobmd.Milp.Search", "Gobmd.Milp.Tree")]
    [TestCase("Gobmd.Milp.Search", "Gobmd.Milp.Exhaustive")]
    [TestCase("Gobmd.Milp.Search", "Gobmd.Milp.Plugin")]
    [TestCase("Gobmd.Milp.Search", "Gobmd.Milp.Paper")]
    [TestCase("Gobmd.Files.Arrays", "Gobmd.Files.Formats", "Gobmd.Files.Problems")]
    public void Arrows_PointDown(params string[] lowestFirst) => Product.Value.ArrowsUp(lowestFirst).Should().BeEmpty();

    [Test]
    public void Libraries_HideInternalsFromTheTool([Values(typeof(Channel), typeof(MlSolver), typeof(StudyFile))] Type type) =>
        type.Assembly.GetCustomAttributes<InternalsVisibleToAttribute>().Select(friend => friend.AssemblyName)
            .Should().BeSubsetOf(["Gobmd.Milp", "Gobmd.Files", "Gobmd.Milp.Tests"]);

    [Test]
    public void Types_HaveDistinctNames() => Product.Value.SharedNames().Should().BeEmpty();

    [Test]
    public void Graph_OfFaultyCode_ShowsEachFault()
    {
        string root = typeof(Twin).Namespace!;
        var graph = new NamespaceGraph([typeof(Twin).Assembly], root, []);
        graph.Cycles().Should().ContainSingle().Which.Should().ContainAll("Twin uses Inner", "Inner uses Twin");
        graph.ArrowsUp([$"{root}.Folder", root]).Should().ContainSingle().Which.Should().Contain("Inner uses Twin");
        graph.SharedNames().Should().Equal("Twin");
    }
}
