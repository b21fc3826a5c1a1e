using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class OppositeSignTests
{
    [Test]
    public void Warnings_NameADetectorThatGetsMostBitsWrong_AlsoFromTheFile()
    {
        StudyResult result = new Study(new Link(16, 2), [-60, 5, 10], [Detector.Zf, new Negated()]) { Trials = 50 }.Run();

        result.Warnings.Should().ContainSingle().Which.Should().Match("negated gets most bits wrong*opposite sign*");
        StudyResult.FromJson(result.ToJson()).Warnings.Should().Equal(result.Warnings);
    }

    private sealed class Negated : IDetector
    {
        public string Name => "negated";

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) =>
            new([.. Detector.Zf.Detect(problem, cancellationToken).Symbols.Select(symbol => -symbol)]);
    }
}
