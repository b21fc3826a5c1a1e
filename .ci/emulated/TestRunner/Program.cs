using System.Reflection;
using System.Text.RegularExpressions;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;
using TestRunner;

// usage: TestRunner [uses:NAMESPACE | named:REGEX]...
// Tests start the tool as `$DOTNET_HOST_PATH gobmd.dll`, and this program stands in for that host.
if (args is [string program, .. string[] rest] && program.EndsWith(".dll", StringComparison.Ordinal))
    return AppDomain.CurrentDomain.ExecuteAssembly(program, rest);
Environment.SetEnvironmentVariable("DOTNET_HOST_PATH", Environment.ProcessPath);

var assembly = Assembly.Load("Gobmd.Milp.Tests");
var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
ITest[] all = [.. Cases(runner.Load(assembly, new Dictionary<string, object>()))];
var usage = new Usage(assembly.Location);
HashSet<ITest> chosen = [];
foreach (string rule in args)
{
    ITest[] matches = rule.Split(':', 2) switch
    {
        ["uses", string name] => [.. all.Where(test => usage.Uses(test.Method!.MethodInfo, name))],
        ["named", string pattern] => [.. all.Where(test => Regex.IsMatch(test.FullName, pattern))],
        _ => [],
    };
    if (matches.Length == 0)
        throw new ArgumentException($"{rule} selects no test.");
    chosen.UnionWith(matches);
}

ITestResult result = runner.Run(new Report(), new Among(chosen));
Console.WriteLine($"{result.PassCount} passed, {result.FailCount} failed, {result.SkipCount} skipped");
return result.PassCount > 0 && result.ResultState.Status != TestStatus.Failed ? 0 : 1;

static IEnumerable<ITest> Cases(ITest test) =>
    test.RunState == RunState.Explicit || test.Properties[PropertyNames.Category].Contains("Long") ? []
    : test.IsSuite ? test.Tests.SelectMany(Cases)
    : [test];

/// <summary>Passes the chosen tests, and the suites that lead to them.</summary>
internal sealed class Among(HashSet<ITest> chosen) : TestFilter
{
    public override bool Match(ITest test) => chosen.Contains(test);

    public override TNode AddToXml(TNode parentNode, bool recursive) => parentNode.AddElement("among");
}

/// <summary>Tells of failures, and of each fixture's time, which shows where a run stalled or grew slow.</summary>
internal sealed class Report : ITestListener
{
    public void TestFinished(ITestResult result)
    {
        if (result.ResultState is { Status: TestStatus.Failed, Site: not (FailureSite.Child or FailureSite.Parent) })
            Console.WriteLine($"FAILED {result.FullName}\n{result.Message}\n{result.StackTrace}");
        if (result.Test is TestFixture)
            Console.WriteLine($"{result.Duration,6:F1} s  {result.Name}");
    }

    public void TestStarted(ITest test)
    {
    }

    public void TestOutput(TestOutput output)
    {
    }

    public void SendMessage(TestMessage message)
    {
    }
}
