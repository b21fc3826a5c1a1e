using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Tests.Binding;

/// <summary>Keys in a struct of parameters that lies beside the problem's.</summary>
public class StrayKeyTests
{
    [TestCase("H r sigma cfg.levels cfg.seed", "", "*`var` levels=cfg.levels.")]
    [TestCase("sim.H sim.r sim.sigma cfg.UnitEnergy", "", "*`var` unitEnergy=cfg.UnitEnergy.")]
    [TestCase("H r sigma cfg.modulation", "", "Ignoring*'cfg.modulation'. Set the constellation*")]
    [TestCase("sim.H sim.r cfg.N0", "", "There is no noise level beside H*`var` N0=cfg.N0.")]
    [TestCase("H r sigma cfg.prior", "prior=cfg.prior", "")]
    [TestCase("H r sigma cfg.prior", "prior=", "")]
    [TestCase("H r sigma prior cfg.prior cfg.N0", "", "")]
    [TestCase("a.H a.r a.sigma b.H b.r b.sigma b.prior", "a", "")]
    public void Keys_ThatWouldChangeTheAnswer_AreNamed(string paths, string names, string expected)
    {
        string[][] parts = [.. paths.Split(' ').Select(path => path.Split('.'))];
        List<Variable> variables =
        [
            .. parts.Where(path => path.Length > 1).Select(path => path[0]).Distinct()
                .Select(name => new Variable(name, [1, 1], "struct") { IsContainer = true }),
            .. parts.Select(
                path => new Variable(string.Join('.', path), Values.Scalar(1)) { Parent = path.Length > 1 ? path[0] : "" }),
        ];
        List<string> said = [];
        var values = new SettingValues(InputSettings.ForProblems)
            .Set("var", names.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        InputOptions options = InputSettings.ReadForProblems(values) with { Warn = said.Add };
        try
        {
            var bound = new ProblemVariables(variables, options);
            _ = new ProblemStack(bound, options);
            new UnusedVariables("", options).WarnOf(bound, areKeys: false);
        }
        catch (BadInputException refusal)
        {
            said.Add(refusal.Message);
        }
        if (expected is "")
            said.Should().BeEmpty();
        else
            said.Should().ContainSingle().Which.Should().Match(expected);
    }
}
