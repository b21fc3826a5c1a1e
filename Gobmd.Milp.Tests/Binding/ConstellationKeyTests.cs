using System.Numerics;
using System.Text;
using System.Text.Json;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Binding;

public class ConstellationKeyTests
{
    /// <summary>H = I, and the signs of -1 - j and 2 + 2j.</summary>
    private const string Kite = """
        "H":{"re":[[1,0],[0,1]],"im":[[0,0],[0,0]]},"r":["-1-1j","1+1j"],"sigma":1,"constellation":["2+2j","-1+1j","1-1j","-1-1j"]
        """;

    [Test]
    public void AResult_HasIndicesAndSymbols([Values] bool hasUnitEnergy)
    {
        double scale = hasUnitEnergy ? 1 / Math.Sqrt(3.5) : 1;

        Tool.Outcome outcome = Solve($"{{{Kite}}}", hasUnitEnergy ? ["--unit-energy"] : []);

        outcome.ShouldGive(2 * Cost(scale) + 2 * Cost(2 * scale));
        JsonElement result = outcome.Results()[0];
        result.Vector("indices").Should().Equal(3, 0);
        result.Vector("x").Should().Equal(-1, 2, -1, 2);
        result.GetProperty("symbols").Vector("im").Should().Equal([-scale, 2 * scale], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [TestCase(""" "fixed":[0,"1-1j"] """, 3, 2)]
    [TestCase(""" "fixed":[null,"1-1j"] """, 3, 2)]
    [TestCase(""" "fixed":[2,NaN,2,NaN] """, 0, 0)]
    [TestCase(""" "fixed":["1.069+1.069j",0],"unitEnergy":1 """, 0, 0)]
    [TestCase(""" "prior":[50,-50,0,0] """, 1, 0)]
    public void WhatIsKnown_IsKept(string keys, int first, int second) =>
        Solve($"{{{Kite},{keys}}}").Results()[0].Vector("indices").Should().Equal(first, second);

    [Test]
    public void Fixed_WhereZeroIsAPoint_MeansThatPoint() =>
        Solve("""{"H":[[1,0],[0,1]],"r":[1,1],"sigma":1,"constellation":[0,1],"fixed":[0,null]}""").ShouldGive(Cost(0) + Cost(1));

    [Test]
    public void RealPoints_OnARealChannel_MakeEachColumnAUser()
    {
        Tool.Outcome outcome = Solve("""{"H":[[1,0,0],[0,2,0],[0,0,3]],"r":[1,-1,1],"sigma":1}""", "--modulation", "bpsk");

        outcome.ShouldGive(Cost(1) + Cost(2) + Cost(3));
        outcome.Results()[0].Vector("x").Should().Equal(1, -1, 1);
        outcome.Results()[0].Vector("indices").Should().Equal(0, 1, 0);
    }

    [TestCase("[[1,-2],[3,-4],[2,1],[4,3]]", "bpsk", "each of its columns is read as a user")]
    [TestCase("[[1,2],[3,4],[5,6],[7,8]]", "8psk", "lacks the blocks")]
    public void ARealChannel_ThatSeemsMeantOtherwise_Warns(string channel, string modulation, string warning) =>
        Solve($$"""{"H":{{channel}},"r":[1,1,1,1],"sigma":1}""", "--modulation", modulation).Error.Should().Contain(warning);

    [Test]
    public void TwoColumnsOfPoints_ThatAlsoFitTheBatch_Warn() =>
        Solve("""{"H":[[1],[2],[3]],"r":[[1,1,1],[1,-1,1]],"sigma":1,"constellation":[[1,2],[3,4],[5,6],[7,8]]}""")
            .Error.Should().Contain("read as real points for each problem");

    [Test]
    public void SignalPower_CountsThePointsMean() =>
        // Two users send 0 or 2 to one antenna, so |y|² is 0, 4, 4 or 16, over two real rows.
        Channel.From(new Complex[,] { { 1, 1 } }).SignalPower(Modulation.FromPoints([0, 2])).Should().Be(3);

    [TestCase(""" "constellation":"qpsk" """)]
    [TestCase(""" "constellation":[5,6],"levels":2 """)]
    [TestCase(""" "constellation":4 """)]
    public void AConstellation_ThatDescribesTheGrid_IsIgnoredWithAWarning(string keys)
    {
        Tool.Outcome outcome = Solve($"{Sample.Identity[..^1]},{keys}}}");

        outcome.ShouldGive(Sample.IdentityObjective);
        outcome.Error.Should().Contain("Ignoring");
    }

    [TestCase(""" "constellation":[1,2,1,3] """, "at entry 1 (index 0) and again at entry 3")]
    [TestCase(""" "constellation":[1,null] """, "at entry 2 (index 1); it must be finite")]
    [TestCase(""" "constellation":[1,2,3] """, "has 3 points")]
    [TestCase(""" "constellation":[1,2],"fixed":[0,3] """, "(3, 0) at entry 2 (index 1), which is no point")]
    [TestCase(""" "constellation":[1,2],"fixed":[1,1,1] """, "fixed has 3 entries and H has 2 users")]
    public void AFault_IsNamed(string keys, string cause) => Solve($"{Sample.Identity[..^1]},{keys}}}").ShouldRefuse(cause);

    [Test]
    public void TheTable_ShowsIndicesAndLargeAmplitudes()
    {
        Sample.Pipe(Encoding.UTF8.GetBytes($"{{{Kite}}}"), "solve", "-", "--engine", "exhaustive", "--soft").Output
            .Should().Match("*indices      3 0*symbols      -1.0000-1.0000j +2.0000+2.0000j*user 2: bit 1 = *, bit 2 = *");
        Sample.Pipe(Encoding.UTF8.GetBytes(Sample.Identity), "solve", "-", "--engine", "tree", "--modulation", "256qam").Output
            .Should().Contain("+15 -15");
    }

    [Test]
    public void ATable_HoldsRefusedAndGridResultsBesidePoints([Values(".csv", ".npz", ".mat")] string extension)
    {
        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName() + extension);
        try
        {
            Solve($"{{\"H\":[[1]]}}\n{{{Kite}}}\n{Sample.Identity}", "--out", path).Status.Should().Be(2);

            Tool.Run("inspect", path).Output.Should().MatchRegex(@"indices +(3x2|2x3) .*\n +symbols +(3x2|2x3) +complex");
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static Tool.Outcome Solve(string input, params string[] flags) =>
        Sample.Pipe(Encoding.UTF8.GetBytes(input), ["solve", "-", "--json", "--engine", "exhaustive", .. flags]);

    private static double Cost(double depth) => -Math.Log(Normal.CDF(0, 1, depth));
}
