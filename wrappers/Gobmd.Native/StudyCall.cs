using System.Text.Json.Nodes;
using Gobmd.Files;
using Gobmd.Files.Problems;
using Gobmd.Files.Studies;
using Gobmd.Milp.Settings;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;

namespace Gobmd.Native;

/// <summary>The commands <c>simulate</c> and <c>draw</c>.</summary>
internal sealed class StudyCall
{
    private readonly SettingValues settings;
    private readonly Warnings warnings = new();
    private readonly List<string> own = [];
    private readonly Input? channel, constellation;
    private readonly string? output, csv;
    private readonly bool advises;

    private StudyCall(List<Input> inputs, IEnumerable<Setting> known, bool runsDetectors)
    {
        settings = new SettingValues([.. known, .. InputSettings.ForChannels])
        {
            OtherNames = runsDetectors ? ["channel", "constellation", "out", "csv"] : ["channel", "constellation"],
        };
        List<string>? detectors = null;
        foreach (Input input in inputs)
        {
            if (input.Is("channel"))
                channel = input.Keep();
            else if (input.Is("constellation"))
                constellation = input.Keep();
            else if (runsDetectors && input.Is("out"))
                output = TextOf(input);
            else if (runsDetectors && input.Is("csv"))
                csv = TextOf(input);
            else if (runsDetectors && input.Is("advise"))
                advises = input.Text is null && !input.IsEmpty && input.Real(0) != 0;
            else if (runsDetectors && input.Is("detectors"))
                (detectors ??= []).AddRange(TextOf(input).Split([',', ' '], StringSplitOptions.RemoveEmptyEntries));
            else if (runsDetectors && input.Is("ownDetector"))
                (detectors ??= []).Add(AddOwn(TextOf(input)));
            else
                input.SetIn(settings);
        }
        if (detectors is not null)
            settings.Set("detectors", detectors.ToArray());
    }

    public static Reply Simulate(List<Input> inputs) => Job.Offer(new StudyCall(inputs, SimulationSettings.All, true).Run);

    public static Reply Draw(List<Input> inputs)
    {
        IEnumerable<Setting> counting = SimulationSettings.All.Where(setting => setting.Name is "snr" or "trials" or "seed");
        return Job.Offer(new StudyCall(inputs, LinkSettings.All.Concat(counting), runsDetectors: false).DrawTrials);
    }

    private static string TextOf(Input input) =>
        input.Text ?? throw new BadInputException($"{input.Name} takes text, not numbers.");

    private string AddOwn(string name)
    {
        own.Add(name);
        return name;
    }

    private Reply Run(Job job)
    {
        OwnDetector[] detectors = [.. own.Select((name, index) => new OwnDetector(name, index, job))];
        Study study = Read(job, detectors);
        StudyOptions options = SimulationSettings.ReadOptions(settings) with { Progress = new ProgressText(job, advises) };
        if (csv is not null)
            RequireOwnPlace(csv);
        StudyResult result = output is null
            ? study.Run(options, job.Cancellation)
            : StudyFile.Run(study, output, options, job.Tell, job.Cancellation);
        job.Cancellation.ThrowIfCancellationRequested();
        JsonObject[] rows = [.. result.Points.Select(point => point.ToRow())];
        if (csv is not null)
            StudyFile.WriteCsv(csv, rows);
        foreach (string warning in result.Warnings)
        {
            if (result.LimitWarnings.Contains(warning))
                warnings.NotProven(warning);
            else
                warnings.OfInput(warning);
        }
        foreach (string warning in detectors.Select(detector => detector.Warning).OfType<string>())
            warnings.OfInput(output is null ? warning : $"{warning} {output} keeps these counts, so rename the mended detector.");
        return warnings.Done([Output.Of("rows", [], [new JsonArray(rows).ToJsonString()])]);
    }

    private void RequireOwnPlace(string table)
    {
        if (AtomicFile.IsAmong(table, [output, channel?.Text, constellation?.Text]))
            throw new BadInputException($"`csv` would overwrite {table}, which this call also uses.");
        AtomicFile.RequireWritable(table);
    }

    private Reply DrawTrials(Job job)
    {
        Study study = Read(job, []);
        var arrays = new TrialArrays(study.Trials * study.SnrsDb.Count);
        foreach (double snrDb in study.SnrsDb is [] ? throw new BadInputException("`snr` is empty.") : study.SnrsDb)
        {
            for (long trial = 0; trial < study.Trials; trial++)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                arrays.Add(study.Link.Draw(snrDb, study.Seed, trial), snrDb);
            }
        }
        return warnings.Done(arrays.ToOutputs());
    }

    private Study Read(Job job, IDetector[] detectors)
    {
        InputOptions reading = InputSettings.ReadForChannels(settings) with
        {
            Warn = warnings.OfInput,
            Note = channel?.Text is null ? null : job.Tell,
            Interrupt = job.Cancellation,
        };
        LinkData data = channel is null ? default
            : channel.Text is string path ? ChannelFile.ReadAny(path, reading)
            : ChannelFile.ReadAny(channel.ToArray("H"), WithBatchAxis(reading, channel));
        Modulation? points = constellation is null ? null
            : constellation.Text is string file ? ConstellationFile.Read(file, reading)
            : ConstellationFile.Read(constellation.ToArray("constellation"));
        return SimulationSettings.ReadStudyWith(settings, data with { Constellation = points }, detectors);
    }

    /// <summary>Unless the settings say otherwise, a stack lies as it does in every other array of a study.</summary>
    private static InputOptions WithBatchAxis(InputOptions reading, Input stack) =>
        reading is { BatchAxis: null, Axes.Count: 0 } && stack.Shape.Length == 3
            ? reading with { BatchAxis = stack.IsColumnMajor ? BatchAxis.Last : BatchAxis.First }
            : reading;

    private sealed class ProgressText(Job job, bool advises) : IProgress<StudyProgress>
    {
        public void Report(StudyProgress value)
        {
            job.Progress = value.ToString();
            if (advises && value.Advice is string advice)
                job.Tell(advice);
        }
    }
}
