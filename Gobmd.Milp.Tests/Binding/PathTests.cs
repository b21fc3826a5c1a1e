using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Tests.Binding;

public class PathTests
{
    [TestCase("p.H p.r p.sigma", "", "p.H p.r p.sigma")]
    [TestCase("H r sigma p.H p.r p.sigma", "", "H r sigma")]
    [TestCase("H sigma p.H p.r", "", "There is no r; *")]
    [TestCase("h p.H p.r sigma", "", "p.H p.r sigma")]
    [TestCase("r.H r.r r.sigma", "", "r.H r.r r.sigma")]
    [TestCase("sim.link.H sim.r sim.sigma sigma other.sigma", "", "sim.link.H sim.r sim.sigma")]
    [TestCase("a.H a.r a.sigma b.H b.r b.sigma", "H=/b/H", "b.H b.r b.sigma")]
    [TestCase("a.H a.r a.sigma b.H b.r b.sigma", "b", "b.H b.r b.sigma")]
    [TestCase("a.H a.y a.sigma b.H b.y b.sigma", "r=b.y", "b.H b.y b.sigma")]
    [TestCase("a.H a.y a.sigma b.H b.y b.sigma", "H=b.H r=y", "b.H b.y b.sigma")]
    [TestCase("p.G p.y p.sigma", "H=G r=y", "p.G p.y p.sigma")]
    [TestCase("tx.H rx.y rx.sigma", "r=rx.y", "tx.H rx.y rx.sigma")]
    [TestCase("H.re H.im r_real r_imag sigma", "", "H r sigma")]
    [TestCase("p.G_re p.G_im p.r p.sigma", "H=p.G", "p.G p.r p.sigma")]
    [TestCase("H_re H_im r sigma", "H=H_re", "H_re r sigma")]
    [TestCase("a.H a.r b.H b.r sigma", "", "There is more than one H*`var` H=NAME*")]
    [TestCase("a.H b.r sigma", "", "There is no r; *b.r*")]
    public void Keys_AreFoundBesideTheChannel(string paths, string names, string expected)
    {
        List<Variable> variables = [];
        foreach (string path in paths.Split(' ').SelectMany(WithParents).Distinct())
        {
            bool isStruct = paths.Split(' ').Any(other => other.StartsWith(path + ".", StringComparison.Ordinal));
            string parent = path[..Math.Max(0, path.LastIndexOf('.'))];
            variables.Add(isStruct
                ? new(path, [1, 1], "struct") { Parent = parent, IsContainer = true }
                : new(path, Values.Scalar(1)) { Parent = parent });
        }
        var values = new SettingValues(InputSettings.ForProblems)
            .Set("var", names.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        string found;
        try
        {
            var bound = new ProblemVariables(variables, InputSettings.ReadForProblems(values));
            found = $"{bound.Required("H").Name} {bound.Required("r").Name} {bound.Required("sigma").Name}";
        }
        catch (BadInputException refusal)
        {
            found = refusal.Message;
        }
        found.Should().Match(expected);

        static IEnumerable<string> WithParents(string path) =>
            path.Split('.').Select((_, depth) => string.Join('.', path.Split('.')[..(depth + 1)]));
    }
}
