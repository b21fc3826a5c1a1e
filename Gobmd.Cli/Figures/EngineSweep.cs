using System.Text.Json.Nodes;
using Gobmd.Cli.Plots;
using Gobmd.Milp;
using Gobmd.Signal.Generation;

namespace Gobmd.Cli.Figures;

/// <summary>The paper's Figs. 2 and 3: the exact engines on the same problems at N = 36 and 10 dB, as K grows.</summary>
internal sealed class EngineSweep(Terminal terminal, bool isFull)
{
    private const int Antennas = 18, SnrDb = 10, Seed = 1;

    private static readonly MlEngine[] PaperEngines = [MlEngine.ScipPaper, MlEngine.LpTree, MlEngine.Incremental];
    private static readonly MlEngine[] AllEngines = [MlEngine.Tree, MlEngine.Exhaustive, MlEngine.Scip, .. PaperEngines];

    private readonly Dictionary<MlEngine, Sample[]> measured = [];
    private readonly int[] sizes = isFull ? [4, 8, 12, 16, 20, 24, 28] : [4, 8, 12];
    private readonly int trials = isFull ? 20 : 3;
    private readonly TimeSpan timeLimit = TimeSpan.FromSeconds(isFull ? 3 : 0.5);

    // With more time-outs than this, a point would show the limit and not the engine, so the curve ends.
    private int MostLimited => trials / 5;

    public Figure RunTimes() => Draw(AllEngines, "Mean run time (s)", sample => sample.Seconds);

    public Figure TangentShares() => Draw(PaperEngines, "Mean |S| / |C|", sample => sample.TangentShare);

    private Figure Draw(MlEngine[] engines, string yLabel, Func<Sample, double> value)
    {
        Sample[] samples = [.. engines.SelectMany(Measure)];
        string[] titles = ["engine", "K", "trials", $"over {timeLimit.TotalSeconds} s", "mean time", "mean |S|", "|S|/|C|"];
        TextTable.WriteColumns(terminal.Output, "", 1, [titles, .. samples.Select(sample => sample.Cells())]);
        Curve[] curves = Array.ConvertAll(engines, engine =>
        {
            int style = Array.IndexOf(AllEngines, engine);
            return new Curve(engine.Name(), style, style, [.. Measure(engine).Select(Point)]);
        });
        var plot =
            new CurvePlot("K", yLabel, curves) { Title = $"N = {2 * Antennas}, {SnrDb} dB", LimitNote = "too low: hit a limit" };
        return new(plot.Save, samples.Select(sample => sample.Record()));

        CurvePoint Point(Sample sample) =>
            new(sample.Size, value(sample), value(sample), value(sample)) { HitLimit = sample.Limited > 0 };
    }

    private Sample[] Measure(MlEngine engine)
    {
        if (measured.TryGetValue(engine, out Sample[]? known))
            return known;
        terminal.Error.WriteLine($"Timing {engine.Name()}");
        // The first solves pay for compiling and for loading the solver.
        Solve(engine, sizes[0]);
        IEnumerable<Sample> samples = sizes.Select(size => Solve(engine, size));
        return measured[engine] = [.. samples.TakeWhile(sample => sample.Limited <= MostLimited)];
    }

    private Sample Solve(MlEngine engine, int size)
    {
        var link = new Link(Antennas, size / 2);
        var options = new MlOptions { Engine = engine, TimeLimit = timeLimit };
        var sample = new Sample(engine, size, []);
        for (int trial = 0; trial < trials && sample.Limited <= MostLimited; trial++)
        {
            sample.Results.Add(MlSolver.SolveMl(link.Draw(SnrDb, Seed, trial).Problem, options, terminal.Interrupt));
            terminal.Interrupt.ThrowIfCancellationRequested();
        }
        return sample;
    }

    private sealed record Sample(MlEngine Engine, int Size, List<MlResult> Results)
    {
        public int Limited => Results.Count(result => result.Status != MlStatus.Optimal);

        public double Seconds => Results.Average(result => result.Statistics.Elapsed.TotalSeconds);

        public double Tangents => Results.Average(result => result.Statistics.Tangents);

        /// <summary>|S|/|C|, where the full MILP has |C| = N·2^K tangents.</summary>
        public double TangentShare => Tangents / Math.ScaleB(2 * Antennas, Size);

        public string[] Cells() =>
        [
            Engine.Name(), $"{Size}", $"{Results.Count}", $"{Limited}", TextTable.Duration(Seconds),
            Tangents > 0 ? $"{Tangents:0}" : "-", Tangents > 0 ? $"{TangentShare:0.00e0}" : "-",
        ];

        public JsonObject Record() => new()
        {
            ["engine"] = Engine.Name(),
            ["K"] = Size,
            ["trials"] = Results.Count,
            ["limited"] = Limited,
            ["meanSeconds"] = Seconds,
            ["meanTangents"] = Tangents,
            ["tangentShare"] = TangentShare,
        };
    }
}
