using System.Text.Json;
using System.Text.Json.Nodes;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Search;

/// <summary>One suite of known answers, under every engine that can finish each in test time.</summary>
[Parallelizable(ParallelScope.All)]
public class KnownAnswerTests
{
    private static readonly Dictionary<string, string> Lines = File.ReadLines(Tool.Fixture("Answers/known-answers.jsonl"))
        .ToDictionary(line => (string)JsonNode.Parse(line)!["id"]!);

    private static IEnumerable<TestCaseData> Cases =>
        from id in Lines.Keys
        let problem = Problem(JsonNode.Parse(Lines[id])!)
        from engine in Expect.AllEngines
        where Expect.GeneralEngines.Contains(engine) || problem.ExtendedFeature is null
        where engine is MlEngine.Tree or MlEngine.Scip || problem.BitCount <= 16
        select new TestCaseData(id, engine);

    [TestCaseSource(nameof(Cases))]
    public void SolveMl_KnownProblem_FindsItsOptimum(string id, MlEngine engine)
    {
        JsonNode json = JsonNode.Parse(Lines[id])!;
        DetectionProblem problem = Problem(json);
        double[]? llr = Expect.GeneralEngines.Contains(engine) ? json["expected"]!["llr"].Deserialize<double[]>() : null;

        MlResult result = MlSolver.SolveMl(problem, new MlOptions { Engine = engine, Soft = llr is not null });

        double optimum = (double)json["expected"]!["objective"]!;
        bool isExtreme = id is "snr-100dB" or "wrong-signs-30dB" or "many-consistent-40dB";
        if (isExtreme && engine is MlEngine.ScipPaper or MlEngine.Incremental)
            Expect.Truthful(result, problem, optimum, id);
        else
            Expect.Optimal(result, problem, optimum, id);
        if (llr is not null)
            Expect.Llr(result, llr, double.PositiveInfinity, id);
    }

    private static DetectionProblem Problem(JsonNode json)
    {
        var channel = Channel.From(Matrix<double>.Build.DenseOfRowArrays(json["H"].Deserialize<double[][]>()));
        var noise = Noise.FromSigma((double)json["sigma"]!);
        DetectionProblem problem = json["bins"] is null
            ? DetectionProblem.OneBit(channel, json["r"].Deserialize<double[]>(), noise)
            : DetectionProblem.Quantized(channel, Quantizer.FromThresholds(json["thresholds"].Deserialize<double[]>()),
                json["bins"].Deserialize<int[]>(), noise);
        return problem.WithModulation(Modulation.FromLevels((int?)json["levels"] ?? 2))
            .WithDither(json["dither"].Deserialize<double[]>())
            .WithPrior(json["prior"].Deserialize<double[]>());
    }
}
