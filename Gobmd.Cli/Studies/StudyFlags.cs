using System.CommandLine;
using Gobmd.Milp;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>The flags that a study's counts depend on.</summary>
internal sealed class StudyFlags
{
    private const string Approximate = "zf, bmmse, nml, nml2, hotml, gamp";

    private readonly LinkFlags link = new();
    private readonly Option<string> snr =
        Flag.Of("--snr", "LIST", "SNRs in dB: numbers and FIRST:STEP:LAST ranges (default: 0:5:20).");
    private readonly Option<string> detectors =
        Flag.Of("--detectors", "LIST", $"Exact engines, and {Approximate} (default: tree,zf).");
    private readonly Option<string> trials = Flag.Of("--trials", "T", "The most trials at each SNR (default: 1000).");
    private readonly Option<string> errors =
        Flag.Of("--errors", "E", "Stop an SNR once every detector has made E vector errors.");
    private readonly Option<string> seed = Flag.Of("--seed", "S", "Chooses the draws (default: 1).");
    private readonly Option<string> timeLimit = Flag.Of("--time-limit", "SECONDS", "For each trial of an exact engine.");
    private readonly Option<string> nodeLimit =
        Flag.Of("--node-limit", "NODES", "For each trial of an exact engine; repeatable, unlike time.");
    private readonly Option<string> nml2Ratio =
        Flag.Of("--nml2-ratio", "C", "nml2 tries symbols up to C times as far as the nearest (default: 2).");
    private readonly Option<string> hotmlOffset =
        Flag.Of("--hotml-offset", "D", "hotml assumes the noise sigma + D (default: 0.5).");

    public Option[] Options =>
        [.. link.Options, snr, detectors, trials, errors, seed, timeLimit, nodeLimit, nml2Ratio, hotmlOffset];

    /// <summary>The study that `gobmd simulate` runs with these flags.</summary>
    public static Study Parse(string flags, Terminal terminal)
    {
        var study = new StudyFlags();
        var command = new Command("simulate");
        Array.ForEach(study.Options, command.Options.Add);
        ParseResult parsed = command.Parse(flags);
        return parsed.Errors is [var error, ..] ? throw new BadInputException(error.Message) : study.Read(parsed, terminal);
    }

    public string? ChannelFile(ParseResult parsed) => link.ChannelFile(parsed);

    public Study Read(ParseResult parsed, Terminal terminal)
    {
        IDetector[] chosen = [.. NumberList.Items(parsed.GetValue(detectors) ?? "tree,zf").Select(name => Named(name, parsed))];
        var study = new Study(link.Read(parsed, terminal), NumberList.Parse(snr.Name, parsed.GetValue(snr) ?? "0:5:20"), chosen);
        return study with
        {
            Trials = parsed.Long(trials) ?? study.Trials,
            ErrorTarget = parsed.Long(errors),
            Seed = parsed.Long(seed) ?? study.Seed,
        };
    }

    private IDetector Named(string name, ParseResult parsed) => name.ToLowerInvariant() switch
    {
        "zf" => Detector.Zf,
        "bmmse" => Detector.Bmmse,
        "nml" => Detector.Nml,
        "nml2" => Detector.Nml2(parsed.Number(nml2Ratio) ?? Detector.DefaultNml2Ratio),
        "hotml" => Detector.Hotml(parsed.Number(hotmlOffset) ?? Detector.DefaultHotmlOffset),
        "gamp" => Detector.Gamp,
        string engine when Names.Engines.Contains(engine) => new ExactDetector(Names.ParseEngine(engine))
        {
            TimeLimit = TimeLimit(parsed),
            NodeLimit = parsed.Long(nodeLimit),
        },
        _ => throw new BadInputException(
            $"There is no detector '{name}'. Choose from {string.Join(", ", Names.Engines)}, {Approximate}."),
    };

    private TimeSpan? TimeLimit(ParseResult parsed) => parsed.Number(timeLimit) switch
    {
        null => null,
        >= 0 and <= 1e9 and double seconds => TimeSpan.FromSeconds(seconds),
        double other => throw new BadInputException($"--time-limit must be between 0 and 1e9 seconds, but is {other}."),
    };
}
