using System.Text;
using Gobmd.Cli;

namespace Gobmd.Milp.Tests;

/// <summary>Runs the command-line tool inside the test process.</summary>
internal static class Tool
{
    public sealed record Outcome(int Status, string Output, string Error)
    {
        public string[] Lines => Output.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }

    public static Outcome Run(params string[] args) => Run(args, "", CancellationToken.None);

    public static Outcome Run(string[] args, string input, CancellationToken interrupt)
    {
        using StringWriter output = new(), error = new();
        var terminal = new Terminal(output, error, () => new MemoryStream(Encoding.UTF8.GetBytes(input)), false, interrupt);
        return new Outcome(Program.Run(args, terminal), output.ToString(), error.ToString());
    }

    public static string Fixture(string relativePath) => Path.Combine(AppContext.BaseDirectory, "Fixtures", relativePath);
}
