using System.Globalization;
using System.Text;
using System.Text.Json;
using Gobmd.Cli;

namespace Gobmd.Milp.Tests.Files;

/// <summary>Sample files, and ways to hand them to the tool.</summary>
internal static class Sample
{
    /// <summary>The optimum of the problem that most of the fixtures hold, by enumeration elsewhere.</summary>
    public const double Objective = 5.837474414793691;

    /// <summary>H = I, so x = r, and the objective is −2 ln Φ(1).</summary>
    public const string Identity = """{"H":[[1,0],[0,1]],"r":[1,-1],"sigma":1}""";

    public const double IdentityObjective = 0.3455075580468998;

    public static string PathOf(string name) => Tool.Fixture(Path.Combine("Files", name));

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    public static Tool.Outcome Pipe(byte[] input, params string[] args)
    {
        using StringWriter output = new(CultureInfo.InvariantCulture), error = new(CultureInfo.InvariantCulture);
        int status = Program.Run(
            args, new Terminal(output, error, () => new MemoryStream(input), false, CancellationToken.None));
        return new Tool.Outcome(status, output.ToString(), error.ToString());
    }

    public static Tool.Outcome Solve(string input, params string[] flags) => Solve(Encoding.UTF8.GetBytes(input), flags);

    public static Tool.Outcome Solve(byte[] input, params string[] flags) =>
        Pipe(input, ["solve", "-", "--json", "--engine", "tree", .. flags]);

    public static JsonElement[] Results(this Tool.Outcome outcome) => [.. outcome.Lines.Select(line => JsonElement.Parse(line))];

    public static double[] Numbers(this Tool.Outcome outcome, string key) =>
        [.. outcome.Results().Select(result => result.GetProperty(key).GetDouble())];

    public static double[] Vector(this JsonElement result, string key) =>
        [.. result.GetProperty(key).EnumerateArray().Select(entry => entry.GetDouble())];

    public static void ShouldGive(this Tool.Outcome outcome, params double[] objectives)
    {
        outcome.Status.Should().Be(0, outcome.Error);
        outcome.Numbers("objective").Should().Equal(objectives, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    public static void ShouldRefuse(this Tool.Outcome outcome, string cause)
    {
        outcome.Status.Should().Be(2, outcome.Error);
        outcome.Error.Should().ContainEquivalentOf(cause);
    }
}
