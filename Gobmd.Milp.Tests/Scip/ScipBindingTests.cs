using Gobmd.Milp.Scip;

namespace Gobmd.Milp.Tests.Scip;

public class ScipBindingTests
{
    [Test]
    public void Load_MissingLibrary_SaysWhatToDo() =>
        FluentActions.Invoking(() => ScipLibrary.Load("libscip-that-is-not-there"))
            .Should().Throw<PlatformNotSupportedException>().WithMessage("*is missing*with the program*engine tree*");

    [Test]
    public void Explain_LoaderGotNoAddressSpace_BlamesTheMemoryLimit() =>
        LoadFailure.Explain("SCIP", new DllNotFoundException("libscip.so.10.0: failed to map segment from shared object"))
            .Should().BeOfType<InsufficientMemoryException>().Which.Message.Should().Match("*ulimit -v*engine tree*");

    [Test]
    public void Explain_HostHasItsOwnLibrary_NamesIt() =>
        LoadFailure.Explain("OR-Tools", new DllNotFoundException(), @"C:\MATLAB\abseil_dll.dll").Message
            .Should().Match(@"*already loaded its own C:\MATLAB\abseil_dll.dll*scip or tree*").And.NotContain("missing");

    [Test]
    public void Load_AnotherLibrary_IsRefused() =>
        FluentActions.Invoking(() => ScipLibrary.Load("libHarfBuzzSharp"))
            .Should().Throw<PlatformNotSupportedException>().WithMessage("*is not a SCIP*");

    // With no row to hold them, only the handler's locks keep SCIP from fixing the variables at their cheapest values.
    [Test]
    public void Solve_VariablesThatOnlyTheHandlerConstrains_StayFree()
    {
        using var model = new ScipModel(ScipSetup.TermCuts);
        model.AddInteger(0, 3);
        model.AddCost();

        model.Solve(new Parabola(model), null, long.MaxValue, default).Should().Be(ScipStatus.Optimal);

        model.DualBound.Should().BeApproximately(5, 1e-6);
    }

    [Test]
    public void Solve_HandlerThrows_RethrowsAfterScipHasReturned()
    {
        using var model = new ScipModel(ScipSetup.TermCuts);
        model.AddInteger(0, 3);

        FluentActions.Invoking(() => model.Solve(new Parabola(model), null, long.MaxValue, default))
            .Should().Throw<IndexOutOfRangeException>();
    }

    /// <summary>w ≥ 5 + (y − 2)².</summary>
    private sealed class Parabola(ScipModel model) : IConstraintHandler
    {
        public bool Check(ReadOnlySpan<double> values) => values[1] >= 5 + Math.Pow(values[0] - 2, 2) - 1e-6;

        public ScipResult EnforceLp(ReadOnlySpan<double> values)
        {
            if (Check(values))
                return ScipResult.Feasible;
            double y = Math.Round(values[0]), slope = 2 * (y - 2);
            return model.AddCut([0, 1], [-slope, 1], 5 + Math.Pow(y - 2, 2) - slope * y, isLocal: false)
                ? ScipResult.Separated
                : ScipResult.Cutoff;
        }

        public ScipResult EnforceWithoutLp() => ScipResult.SolveLp;

        public bool PrepareLp() => true;

        public ScipResult Separate() => ScipResult.DidNotRun;

        public void OnProgress()
        {
        }
    }
}
