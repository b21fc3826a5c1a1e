using System.Collections.Concurrent;
using System.Reflection;
using System.Text.RegularExpressions;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

// usage: TestRunner REGEX...
// Runs the tests whose full names match, and those that are for certain platforms only, which run nowhere else.

// As under `dotnet test`: some sample files name others from the working folder.
Environment.CurrentDirectory = AppContext.BaseDirectory;
Regex[] patterns = [.. args.Select(pattern => new Regex(pattern))];
var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
ITest[] all = [.. Cases(runner.Load(Assembly.Load("Gobmd.Milp.Tests"), new Dictionary<string, object>()))];
HashSet<ITest> chosen = [.. all.Where(test => IsForCertainPlatforms(test) || patterns.Any(each => each.IsMatch(test.FullName)))];

var report = new Report();
ITestResult result = runner.Run(report, new Among(chosen));
Console.WriteLine($"{result.PassCount} passed, {result.FailCount} failed, {result.SkipCount} skipped");
Regex[] idle = [.. patterns.Where(pattern => !report.Passed.Any(pattern.IsMatch))];
foreach (Regex pattern in idle)
    Console.WriteLine($"FAILED: no test that matches {pattern} has passed. Was it renamed?");
return idle is [] && result.ResultState.Status != TestStatus.Failed ? 0 : 1;

static bool IsForCertainPlatforms(ITest test) =>
    test.Method!.GetCustomAttributes<NUnit.Framework.PlatformAttribute>(inherit: true).Any(mark => mark.Includes.Length > 0);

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
    public ConcurrentBag<string> Passed { get; } = [];

    public void TestFinished(ITestResult result)
    {
        if (!result.Test.IsSuite && result.ResultState.Status == TestStatus.Passed)
            Passed.Add(result.FullName);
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
