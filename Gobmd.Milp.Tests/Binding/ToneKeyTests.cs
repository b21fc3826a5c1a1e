using System.Numerics;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Wideband;
using MathNet.Numerics.Distributions;
using static Gobmd.Milp.Tests.Binding.Workspace;

namespace Gobmd.Milp.Tests.Binding;

public class ToneKeyTests
{
    private static readonly Dictionary<char, int> Sizes = new() { ['w'] = 5, ['d'] = 3, ['a'] = 4, ['u'] = 2 };

    [TestCase("dau", "wa", "du", null)]
    [TestCase("bdau", "bwa", "bdu", null)]
    [TestCase("daub", "wab", "dub", null)]
    [TestCase("dau", "bwa", "du", null)]
    [TestCase("dau", "wab", "dub", null)]
    [TestCase("audb", "awb", "udb", "axes antennas,users,tones,batch")]
    [TestCase("dbau", "wba", "dbu", "axes tones,batch,antennas,users")]
    [TestCase("dbau", "wba", "dbu", "axes tones,batch,antennas,users", 5)]
    [TestCase("abud", "abw", "bud", "axes antennas,batch,users,tones", 4)]
    public void EveryLayout_GivesTheSumOverTones(string channel, string samples, string known, string? axes, int count = 6)
    {
        int[] indices = [4, 0, 2], x = [1, -1, -1, -1, 1, 1, -1, 1, 1, -1, 1, -1];
        double[] sigmas = [20, 30, 40, 50];
        Workspace workspace = new Workspace(isColumnMajor: !samples.StartsWith('b'))
            .Add("H", Shape(channel), at =>
                Response(At(channel, at, 'b'), At(channel, at, 'd'), At(channel, at, 'a'), At(channel, at, 'u')))
            .Add("r", Shape(samples), at => Sign(At(samples, at, 'b') + At(samples, at, 'w'), At(samples, at, 'a')))
            .Add("fixed", Shape(known), at => (At(known, at, 'd'), At(known, at, 'u')) == (1, 0) ? new Complex(-1, 1) : 0)
            .Add("tones", [], _ => 5).Add("toneIndices", [3], at => indices[at[0]]).Add("antennaSigma", [4], at => sigmas[at[0]]);

        DetectionProblem[] problems = workspace.Problems(axes is null ? [] : [axes]);

        problems.Should().HaveCount(samples.Contains('b') ? count : 1);
        foreach ((int b, DetectionProblem problem) in problems.Index())
        {
            double expected = 0;
            foreach ((int n, int a) in Enumerable.Range(0, 20).Select(k => Math.DivRem(k, 4)))
            {
                Complex y = 0;
                foreach ((int d, int u) in Enumerable.Range(0, 6).Select(k => Math.DivRem(k, 2)))
                {
                    Complex turn = Complex.FromPolarCoordinates(1 / Math.Sqrt(5), 2 * Math.PI * indices[d] * n / 5);
                    y += Response(channel.Contains('b') ? b : 0, d, a, u) * new Complex(x[2 * d + u], x[6 + 2 * d + u]) * turn;
                }
                Complex r = Sign(b + n, a);
                expected -= Math.Log(Normal.CDF(0, sigmas[a], r.Real * y.Real))
                    + Math.Log(Normal.CDF(0, sigmas[a], r.Imaginary * y.Imaginary));
            }
            problem.Objective(x).Should().BeApproximately(expected, 1e-9);
            problem.FixedSymbols.Should().Equal(0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0);
        }

        int[] Shape(string letters) => [.. letters.Select(axis => Sizes.GetValueOrDefault(axis, count))];
    }

    [TestCase(""" "tones":2,"toneIndices":[0,2] """, "toneIndices holds 2 at entry 2 (index 1); tones count from 0 to 1")]
    [TestCase(""" "tones":2,"toneIndices":[1,1] """, "holds 1 at entry 1 (index 0) and again at entry 2")]
    [TestCase(""" "tones":2,"toneIndices":[0,0.5] """, "holds 0.5 at entry 2")]
    [TestCase(""" "tones":2,"toneIndices":[0] """, "toneIndices has 1 entries and H has 2 used tones")]
    [TestCase(""" "tones":2,"dither":[1,2,3] """, "dither is 3; it must be 2x1")]
    [TestCase(""" "tones":3,"toneIndices":[0,1] """, "H is 2x1x1 and r is 2x1, with tones = 3")]
    [TestCase(""" "tones":[0,1],"toneIndices":[0,1] """, "tones must be one number")]
    [TestCase(""" "toneIndices":[0,1] """, "needs the key tones")]
    public void AFault_IsNamed(string keys, string cause) =>
        Sample.Solve($$"""{"H":[[["1+1j"]],[["2j"]]],"r":[["1+1j"],["1-1j"]],"sigma":1,{{keys}}}""").ShouldRefuse(cause);

    [TestCase(""" "tones":64 """)]
    [TestCase(""" "tones":[3,4,5] """)]
    [TestCase(""" "tones":"all" """)]
    [TestCase(""" "toneIndices":[7] """)]
    public void TonesBesideOneMatrix_AreIgnoredWithAWarning(string keys)
    {
        Tool.Outcome outcome = Sample.Solve($"{Sample.Identity[..^1]},{keys}}}");

        outcome.ShouldGive(Sample.IdentityObjective);
        outcome.Error.Should().Contain("Ignoring the unknown key 'tone");
    }

    [TestCase(1, "--batch-axis=first")]
    [TestCase(64, "--batch-axis=first")]
    [TestCase(2, "--axes=batch,antennas,users")]
    public void AStackThatCannotBeASymbol_StaysNarrowband(int tones, string flag)
    {
        Tool.Outcome outcome = Tool.Run(["solve", "-", "--json", "--engine", "exhaustive", flag],
            $$"""{"H":[[[1]],[[2]]],"r":[[1],[1]],"sigma":1,"tones":{{tones}}}""", CancellationToken.None);

        outcome.ShouldGive(-Math.Log(Normal.CDF(0, 1, 1)), -Math.Log(Normal.CDF(0, 1, 2)));
        outcome.Error.Should().Contain("Ignoring the unknown key 'tones");
    }

    [Test]
    public void AStackOfSymbols_ThatRepeatsItsTones_StaysWideband()
    {
        const string H = """[[["1+1j"],["1j"]],[["2j"],["1+0j"]]]""", R = """[["1+1j","1-1j"],["1-1j","1+1j"]]""";
        Tool.Outcome outcome = Tool.Run(["solve", "-", "--json", "--engine", "exhaustive", "--batch-axis=first"],
            $$"""{"H":[{{H}},{{H}},{{H}}],"r":[{{R}},{{R}},{{R}}],"sigma":1,"tones":[2,2,2]}""", CancellationToken.None);

        outcome.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Should().HaveCount(3, outcome.Error);
        outcome.Error.Should().NotContain("Ignoring");
    }

    [Test]
    public void ASymbolWithTooFewSamples_IsRefused() => Sample
        .Solve("""{"H":[[["1+1j"]],[["2j"]]],"r":[["1+1j"],["1-1j"],["1-1j"]],"sigma":1,"tones":4}""")
        .ShouldRefuse("H is 2x1x1 and r is 3x1, with tones = 4");

    [TestCase("1024", "tree")]
    [TestCase("16", "exhaustive")]
    public void ASymbolThatIsTooLarge_PointsToTheFloor(string tones, string engine)
    {
        string problem = Tool.Run("generate", "--antennas", "2", "--users", "1", "--tones", tones).Output;

        Tool.Run(["solve", "-", "--engine", engine], problem, CancellationToken.None).ShouldRefuse("floor");
    }

    [Test]
    public void ChannelsForAStudy_AreGroupedByTheirTonesOrTaps([Values(AxisRole.Tones, AxisRole.Taps)] AxisRole role)
    {
        var stored = new Complex[2, 3, 5, 4];
        foreach (int k in Enumerable.Range(0, stored.Length))
            stored[k / 60, k / 20 % 3, k / 4 % 5, k % 4] = Entry(3 * (k / 4 % 5) + k / 20 % 3, k % 4, k / 60);

        LinkData data = ChannelFile.ReadAny(
            NamedArray.Of("H", stored), new() { Axes = [AxisRole.Users, role, AxisRole.Batch, AxisRole.Antennas] });

        IReadOnlyList<IReadOnlyList<Channel>> channels = (role == AxisRole.Tones ? data.Responses : data.Taps)!;
        channels.Select(each => each.Count).Should().Equal(3, 3, 3, 3, 3);
        foreach ((int place, Channel matrix) in channels.SelectMany(each => each).Index())
            ShouldBe(matrix, place, antennas: 4, users: 2);
    }

    [Test]
    public void ChannelsForAStudy_BesideToneIndices_WarnThatTheyAreNotUsed([Values] bool hasIndices)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("h.json"), indices = hasIndices ? """, "toneIndices": [1, 5]""" : "";
        File.WriteAllText(path, $$"""{"H": {"re": [[[1]], [[2]]], "im": [[[3]], [[4]]]}{{indices}} }""");
        List<string> warnings = [];

        ChannelFile.ReadAny(path, new() { Axes = [AxisRole.Tones, AxisRole.Antennas, AxisRole.Users], Warn = warnings.Add });

        warnings.Count(warning => warning.Contains("does not use toneIndices")).Should().Be(hasIndices ? 1 : 0);
    }

    [Test]
    public void UnitEnergy_KeepsAWidebandProblemFromBecomingDense()
    {
        Channel[] responses = [.. Enumerable.Repeat(Channel.From(new Complex[,] { { 2 } }), 1024)];

        DetectionProblem problem = ToneResponses.From(responses, tones: 1024)
            .Quantized(Quantizer.OneBit, new int[2048], Noise.FromSigma(1)).WithUnitEnergy();

        var scaled = new Complex[1024];
        ToneResponses.Of(problem)!.CopyTo(scaled);
        scaled[^1].Real.Should().BeApproximately(Math.Sqrt(2), 1e-12);
    }

    private static Complex Response(int problem, int tone, int antenna, int user) => Entry(problem + tone, 9 * antenna, 7 * user);

    private static int At(string axes, int[] place, char axis) => axes.Contains(axis) ? place[axes.IndexOf(axis)] : 0;
}
