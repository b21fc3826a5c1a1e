using Gobmd.Files;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using static Gobmd.Milp.Tests.Binding.Workspace;

namespace Gobmd.Milp.Tests.Binding;

public class SplitPartsTests
{
    private const string Whole = """
        {"H":{"re":[[1,0.2],[0.3,-1]],"im":[[0,0.5],[-0.4,0.1]]},"r":{"re":[1,-1],"im":[1,1]},"sigma":1}
        """;

    private static Workspace Pair(string real, string imaginary) => new Workspace()
        .Add(real, [4, 3], at => Entry(0, at[0], at[1]).Real).Add(imaginary, [4, 3], at => Entry(0, at[0], at[1]).Imaginary);

    [TestCase("H_r", "H_i")]
    [TestCase("Hr", "Hi")]
    [TestCase("HR", "HI")]
    [TestCase("Hreal", "Himag")]
    [TestCase("HRe", "HIm")]
    [TestCase("H_real", "H_imaginary")]
    [TestCase("H_I", "H_Q")]
    [TestCase("H.r", "H.i")]
    [TestCase("re_H", "im_H")]
    [TestCase("realH", "imagH")]
    [TestCase("Re(H)", "Im(H)")]
    [TestCase("real/H", "imag/H")]
    [TestCase("run/real/H", "run/imag/H")]
    [TestCase("sim.Hr", "sim.Hi")]
    [TestCase("CHReal", "CHImag")]
    [TestCase("H_re_train", "H_im_train")]
    [TestCase("H_real", "H_img")]
    [TestCase("Hr_train", "Hi_train")]
    [TestCase("Hr1", "Hi1")]
    [TestCase("rH", "iH")]
    [TestCase("real", "imag")]
    public void Channels_JoinTheUsualSpellings(string real, string imaginary)
    {
        Workspace file = Pair(real, imaginary);

        ShouldBe(file.Channels().Single(), 0, 4, 3);
        file.Warnings.Should().BeEmpty();
    }

    [TestCase("r_r", "r_i", "")]
    [TestCase("rr", "ri", "")]
    [TestCase("r.r", "r.i", "")]
    [TestCase("yRe", "yIm", "r=y")]
    [TestCase("first", "second", "r=first,second")]
    public void Problems_JoinEveryComplexKey(string real, string imaginary, string name)
    {
        Workspace file = Pair("H_r", "H_i").Add("sigma", [], _ => 1)
            .Add(real, [4], at => Sign(0, at[0]).Real).Add(imaginary, [4], at => Sign(0, at[0]).Imaginary)
            .Add("fixed_i", [3], at => at[0] - 1).Add("fixed_q", [3], _ => 1)
            .Add("ditherRe", [4], _ => 0.25).Add("ditherIm", [4], _ => 0.5);

        DetectionProblem problem = file.Problems(name.Length == 0 ? [] : [$"var {name}"]).Single();

        problem.Bins.Should().Equal(1, 0, 1, 0, 1, 0, 0, 0);
        problem.FixedSymbols.Should().Equal(-1, 0, 1, 1, 1, 1);
        problem.Dither.Should().Equal(0.25, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5, 0.5);
        file.Warnings.Should().BeEmpty();
    }

    [TestCase("H_r", "H_i", "H_r")]
    [TestCase("H_re", "H_im", "H_im")]
    [TestCase("sim.CHReal", "sim.CHImag", "CHReal")]
    public void Channels_WarnOfOnePartAlone(string real, string imaginary, string taken)
    {
        Workspace file = Pair(real, imaginary);

        file.Channels($"var H={taken}").Single().Row(4)[0].Should().Be(0);
        file.Warnings.Should().ContainSingle().Which.Should().Contain($"H={real},{imaginary}");
    }

    [TestCase("H=a,c", "*no c*")]
    [TestCase("H=a,a", "*both parts*")]
    [TestCase("H=a,b,a", "*two arrays*")]
    [TestCase("H=a,short", "*differ in shape*")]
    [TestCase("H=a,whole", "*it is complex*")]
    public void Channels_RefuseWhatIsNoPair(string name, string cause) =>
        Pair("a", "b").Add("short", [4], _ => 1).Add("whole", [4, 3], _ => Entry(0, 0, 0))
            .Invoking(file => file.Channels($"var {name}")).Should().Throw<BadInputException>().WithMessage(cause);

    [TestCase("H", "r", "H_r", "H_i")]
    [TestCase("h", "r", "Hr", "Hi")]
    [TestCase("H", "r", "sigma_r", "sigma_i")]
    [TestCase("sim.H", "sim.r", "sim.i", "sim.q")]
    public void Problems_KeepTheirKeysBesideLookalikes(string channel, string received, string one, string other)
    {
        Workspace file = new Workspace().Add(channel, [4, 3], at => Entry(0, at[0], at[1])).Add("N0", [], _ => 1)
            .Add(received, [8], _ => 1).Add(one, [8], _ => 2).Add(other, [8], _ => 3);

        ShouldBe(file.Problems().Single().Channel, 0, 4, 3);
    }

    [TestCase("""{"H":{"r":[[1,0.2],[0.3,-1]],"i":[[0,0.5],[-0.4,0.1]]},"rI":[1,-1],"rQ":[1,1],"sigma":1}""")]
    [TestCase("""{"g":{"a":[[1,0.2],[0.3,-1]],"b":[[0,0.5],[-0.4,0.1]]},"r":[1,-1,1,1],"sigma":1}""", "--var", "H=g.a,g.b")]
    [TestCase("sigma,H_1_1_re,H_1_2_re,H_2_1_re,H_2_2_re,H_1_1_im,H_1_2_im,H_2_1_im,H_2_2_im,rr_1,rr_2,ri_1,ri_2\n"
        + "1,1,0.2,0.3,-1,0,0.5,-0.4,0.1,1,-1,1,1")]
    public void Solve_JoinsPartsInText(string text, params string[] flags) =>
        Sample.Solve(text, flags).ShouldGive(Sample.Solve(Whole).Numbers("objective"));

    [TestCase("H_re.txt", "H_im.txt", "3", true)]
    [TestCase("ChannelReal.txt", "ChannelImag.txt", "3", true)]
    [TestCase("H_r.txt", "H_i.txt", "3+1i", false)]
    [TestCase("H_re.txt", "G_im.txt", "3", false)]
    public void Commands_WarnOfAPartInAnotherFile(string name, string other, string entry, bool warns)
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(name, $"1.5\n2\n{entry}\n");
        folder.Write(other, "4\n5\n6\n");

        Tool.Outcome solved = Sample.Solve($$"""{"r":[1,1,1{{(entry == "3" ? "" : ",1,1,1")}}],"sigma":1}""", "--channel", path);
        Tool.Outcome study = Tool.Run("simulate", "--channel", path, "--snr", "0", "--trials", "2", "--detectors", "zf");

        foreach (Tool.Outcome run in new[] { solved, study })
            (run.Status, run.Error.Contains("imaginary part. To use both")).Should().Be((0, warns), run.Error);
    }

    [Test]
    public void Solve_WarnsOfOnePartOnceForAllRecords()
    {
        const string Record = """{"Hr":[[1,0],[0,1]],"Hi":[[1,1],[1,1]],"r":[1,-1],"sigma":1}""";

        Sample.Solve($"{Record}\n{Record}", "--var", "H=Hr").Error.Should().Contain("H=Hr,Hi", Exactly.Once());
    }
}
