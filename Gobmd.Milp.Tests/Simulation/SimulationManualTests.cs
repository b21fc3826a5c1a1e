using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Simulation;

/// <summary>The C# in docs/simulation.md.</summary>
public sealed class SimulationManualTests
{
    [Test]
    public void Examples_Run()
    {
        IDetector[] detectors = [new ExactDetector(MlEngine.Tree), Detector.Zf, new MatchedFilter()];
        var study = new Study(new Link(Antennas: 18, Users: 4), SnrsDb: [0, 10, 20], detectors) { Trials = 2000 };
        StudyResult result = study.Run();
        foreach (StudyPoint point in result.Points)
            Console.WriteLine($"{point.Detector} {point.SnrDb} dB: {point.Bits.Value} (at most {point.Bits.Upper})");

        result.Points.Where(point => point.SnrDb == 20).Select(point => point.Bits.Value).Should().BeInAscendingOrder();
        result.Points[^1].Bits.Value.Should().BeLessThan(0.1);
    }

    [Test]
    public void Examples_AreThoseOfTheManual()
    {
        string here = ThisFile();
        string manual = File.ReadAllText(Path.Combine(Path.GetDirectoryName(here)!, "../../docs/simulation.md"));
        string[] shown = [.. manual.Split("```csharp").Skip(1).SelectMany(block => Lines(block.Split("```")[0]))];
        // This file's own namespace stands in for that using.
        shown.Should().NotBeEmpty().And.BeSubsetOf([.. Lines(File.ReadAllText(here)), "using Gobmd.Milp;"]);

        static string ThisFile([CallerFilePath] string path = "") => path;
        static string[] Lines(string text) =>
            text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }
}

internal sealed class MatchedFilter : IDetector
{
    public string Name => "matched-filter";

    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
    {
        Vector<double> r = Vector<double>.Build.DenseOfEnumerable(problem.Bins.Select(bin => 2.0 * bin - 1));
        return new([.. problem.Channel.ToMatrix().TransposeThisAndMultiply(r).Select(problem.Modulation.Slice)]);
    }
}
