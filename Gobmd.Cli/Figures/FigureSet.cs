using System.Text.Json.Nodes;
using Gobmd.Cli.Plots;
using Gobmd.Cli.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Figures;

/// <summary>A picture that can be saved to a path, and the numbers behind it.</summary>
internal sealed record Figure(Action<string> Save, IEnumerable<JsonObject> Records);

/// <summary>The experiments of Yu, Shao, Chen, Liu and Ma (arXiv:2306.15167, section IV), and some that go past them.</summary>
internal sealed class FigureSet(Terminal terminal, bool isFull, int? threads)
{
    public static readonly string[] Names =
        ["fig1a", "fig1b", "fig2", "fig3", "fig4", "bits", "dither", "pilots", "coded", "wideband"];

    private const string Rivals = "hotml,nml2,nml,gamp,bmmse,zf", Qam16 = "--modulation 16qam --antennas 64";

    private EngineSweep Sweep => field ??= new EngineSweep(terminal, isFull);

    public Figure Make(string name) => name switch
    {
        "fig1a" => Rates("N = 36, K = 8", $"--antennas 18 --users 4 --detectors tree,{Rivals},exhaustive {Trials(50_000)}"),
        "fig1b" => Rates("N = 128, K = 32", $"--antennas 64 --users 16 --detectors tree,{Rivals} {Trials(20_000)}"),
        "fig2" => Sweep.RunTimes(),
        "fig3" => Sweep.TangentShares(),
        "fig4" => Map(),
        "bits" => Bits(),
        "dither" => Dither(),
        "pilots" => Pilots(),
        "coded" => Coded(),
        "wideband" => Wideband(),
        _ => throw new InvalidOperationException($"There is no figure {name}."),
    };

    private string Trials(int full) => $"--trials {(isFull ? full : full / 100)}";

    private Figure Rates(string title, string flags)
    {
        StudyResult result = Simulate($"--snr 0:5:20 {flags}");
        return new(Curves(title, [result]).Save, result.Points.Select(point => point.ToRow()));
    }

    private Figure Bits()
    {
        // Each curve ends about where errors become too rare to count.
        double[] bits = [1, 2, 3], lastSnrDb = [30, 17.5, 12.5];
        StudyResult[] results = [.. bits.Zip(lastSnrDb, (count, last) =>
            Simulate($"{Qam16} --users 8 --bits {count} --snr 0:2.5:{last} --detectors tree,bmmse {Trials(5000)}"))];
        return new(Curves("16-QAM, N = 128, K = 16", results).Save, Records("converterBits", bits, results));
    }

    private Figure Dither()
    {
        double[] dithers = [0, 0.1, 0.25, 1];
        StudyResult[] results = Array.ConvertAll(dithers, dither =>
            Simulate($"{Qam16} --users 4 --dither {dither} --snr 0:5:40,50,60 --detectors tree {Trials(30_000)}"));
        return new(Curves("One bit, 16-QAM, N = 128, K = 8", results).Save, Records("dither", dithers, results));
    }

    private Figure Pilots()
    {
        string[] labels = ["BLMMSE trusted", "BLMMSE", "MAP estimate", "H known"];
        string[] flags =
        [
            "--pilots 40 --trust-estimate --detectors tree,hotml", "--pilots 40 --detectors tree",
            "--pilots 40 --estimator map --detectors tree", "--detectors tree",
        ];
        StudyResult[] results =
            Array.ConvertAll(flags, each => Simulate($"--antennas 32 --users 8 --snr 0:5:30 {each} {Trials(5000)}"));
        CurvePlot plot = ErrorRatePlot.Of(results, labels, RateKind.Bit) with { Title = "40 pilots, N = 64, K = 16" };
        return new(plot.Save, Records("channel", labels, results));
    }

    private Figure Coded()
    {
        string[] flags =
        [
            "--snr 3:1:8 --detectors tree --llr app --llr-clip 20", "--snr 3:1:10 --detectors bep",
            "--snr 3:1:12 --detectors bmmse",
        ];
        StudyResult[] results = Array.ConvertAll(
            flags, each => Simulate($"--antennas 12 --users 4 --code ldpc:192,256 {each} --errors 100 {Trials(2000)}"));
        CurvePlot plot = ErrorRatePlot.Of(results, ["exact LLRs", "", ""], RateKind.Named("bler"));
        return new(
            (plot with { Title = "One bit, LDPC with 192 bits in 256, N = 24, K = 8" }).Save,
            results.SelectMany(result => result.Points, (_, point) => point.ToRow()));
    }

    private Figure Wideband()
    {
        // S. H. Mirfarshbafan, M. Shabany, S. A. Nezamalhosseini and C. Studer, "Algorithm and VLSI Design for 1-bit Data
        // Detection in Massive MIMO-OFDM", IEEE OJCAS, 2020.
        const string Published = "1BOX, as published";
        (double SnrDb, double Ber)[] rates = [(-5, 0.158), (0, 7.2e-2), (5, 2.2e-2), (10, 5.1e-3), (15, 2.0e-3)];
        string flags = $"{Qam16} --users 4 --tones 128 --used-tones 100 --taps 15 --snr -5:5:15";
        StudyResult result = Simulate(isFull ? $"{flags} --errors 200 --trials 5000" : $"{flags} --trials 1");
        CurvePlot plot = Curves("One bit, 16-QAM, 64 antennas, 4 users, 100 of 128 tones", [result]);
        int next = plot.Curves.Length;
        var curve = new Curve(Published, next, next, [.. rates.Select(at => new CurvePoint(at.SnrDb, at.Ber, at.Ber, at.Ber))]);
        JsonObject[] rows = [.. result.Points.Select(point => point.ToRow())];
        return new((plot with { Curves = [.. plot.Curves, curve] }).Save, rows.Concat(rates.Select(PublishedRow)));

        // With the columns of the other rows.
        JsonObject PublishedRow((double SnrDb, double Ber) at) =>
            new(rows[0].Select(column => KeyValuePair.Create(column.Key, (JsonNode?)null)))
            {
                ["detector"] = Published,
                ["snrDb"] = at.SnrDb,
                ["ber"] = at.Ber,
            };
    }

    private static CurvePlot Curves(string title, StudyResult[] results) =>
        ErrorRatePlot.Of(results, null, RateKind.Bit) with { Title = title };

    private Figure Map()
    {
        const int Users = 8;
        double[] ratios = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
        StudyResult[] results = Array.ConvertAll(ratios, ratio =>
            Simulate($"--antennas {ratio * Users} --users {Users} --snr -5:2.5:20 --detectors tree {Trials(5000)}"));
        double[][] rates = [.. results.Select(result => result.Points.Select(point => point.Bits.Value).ToArray())];
        var map = new MapPlot(
            $"ML, K = {2 * Users}", "SNR (dB)", [.. results[0].Settings.SnrsDb], "N / K", ratios, RateKind.Bit.Title, rates);
        return new(map.Save, Records("antennasPerUser", ratios, results));
    }

    // The command that is printed is the one that is run, so a reader can change it and go on from there.
    private StudyResult Simulate(string flags)
    {
        terminal.Output.WriteLine($"gobmd simulate {flags}");
        StudyResult result;
        using (var progress = new ProgressLine(terminal))
            result = StudyFlags.Parse(flags, terminal).Run(new() { Threads = threads, Progress = progress }, terminal.Interrupt);
        terminal.Interrupt.ThrowIfCancellationRequested();
        StudyTable.WriteRates(terminal.Output, result);
        return result;
    }

    private static IEnumerable<JsonObject> Records<T>(string key, T[] values, StudyResult[] results) =>
        values.Zip(results).SelectMany(study => study.Second.Points.Select(point =>
        {
            JsonObject record = point.ToRow();
            record.Insert(0, key, JsonValue.Create(study.First));
            return record;
        }));
}
