internal static class Studies
{
    public static void Run()
    {
        var link = new Link(Antennas: 8, Users: 2);
        Link rich = link with
        {
            Users = 3,
            Channels = ChannelModel.Correlated(antennas: 0.5, users: 0.2),
            EstimationError = 0.01,
            Modulation = Modulation.Qam16,
            Thresholds = [-1, 0, 1],
            Dither = 0.2,
            PriorSigma = 1,
            KnownUsers = 1,
        };
        ChannelModel set = ChannelModel.FromSet(channels: [Channel.From(Problems.Faded)], users: 1, equalPower: true);
        foreach (Link each in new[] { link, rich, new Link(2, 1) { Channels = set, ConverterBits = 3 } })
        {
            (int antennas, int users) = each;
            (DetectionProblem problem, int[] sent) = each.Draw(5, 7, 3);
            Show($"{each.Channels}", antennas, users, each.NoiseAt(snrDb: 5).Sigma, sent, problem.Bins, problem.Objective(sent));
        }

        IDetector[] detectors =
        [
            new ExactDetector(),
            new ExactDetector(engine: MlEngine.Exhaustive) { NodeLimit = 1000, TimeLimit = TimeSpan.FromHours(1) },
            Detector.Zf, Detector.Bmmse, Detector.Gamp, Detector.Nml, Detector.Nml2(ratio: 1.5, maxCandidates: 64),
            Detector.Hotml(sigmaOffset: 0.3), new MatchedFilter(),
        ];
        Transmission sample = link.Draw(5, 7, 3);
        foreach (IDetector detector in detectors)
        {
            detector.RequireSupport(problem: sample.Problem);
            (int[] symbols, bool hitLimit) = detector.Detect(sample.Problem);
            Show(detector.Name, detector.Settings, detector.IsExact, symbols, hitLimit);
        }
        Throws<NotSupportedException>("unsupported", () => Detector.Nml.RequireSupport(Problems.Rich));

        var study = new Study(Link: link, SnrsDb: [3], Detectors: detectors) { Trials = 200, ErrorTarget = 15, Seed = 2 };
        Print("study", study.Run());
        Throws<ArgumentException>("bad study", () => (study with { Trials = 0 }).Run());

        StudyResult? saved = null;
        study = study with { Detectors = [Detector.Zf] };
        var options = new StudyOptions
        {
            Threads = 1,
            Save = result => saved = result,
            Progress = new Listener<StudyProgress>(now => _ = (now.Trials, now.Fraction, now.Remaining?.Ticks)),
        };
        StudyResult[] shards = [.. new[] { 0, 1 }.Select(i => study.Run(options with { Shard = new Shard(index: i, count: 2) }))];
        Show("shard", saved!.Shard, saved.Shard.Index, saved.Shard.Count, Shard.Whole, options.Shard == Shard.Whole);
        Print("merged", StudyResult.FromJson(json: StudyResult.Merge(shards: shards).ToJson()));
        Show("cancelled", study.Run(cancellationToken: new CancellationToken(canceled: true)).IsComplete);

        StudyResult stored = StudyResult.FromJson(File.ReadAllText("stored/study.json"));
        study = new Study(link, [0, 8], [new ExactDetector(), Detector.Zf]) { Trials = 300 };
        Print("stored", study.Run(new StudyOptions { Resume = stored }));
        Throws<ArgumentException>("other seed", () => (study with { Seed = 2 }).Run(new StudyOptions { Resume = stored }));
    }

    private static void Print(string name, StudyResult result)
    {
        foreach (StudyPoint point in result.Points)
        {
            ErrorRate bits = point.Bits;
            Show(
                name, result.IsComplete, point.Detector, point.SnrDb, point.Noise.N0, point.Trials, bits.Errors, bits.Total,
                bits.Value, bits.StandardError, bits.Lower, bits.Upper, point.Symbols.Errors, point.Vectors.Errors,
                point.Limited, point.Compared, point.ReachedOptimum, point.SecondsPerDetection > 0);
        }
    }

    private sealed class MatchedFilter : IDetector
    {
        public string Name => "matched-filter";

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
        {
            Vector<double> r = Vector<double>.Build.DenseOfEnumerable(problem.Bins.Select(bin => 2.0 * bin - 1));
            return new(Symbols: [.. problem.Channel.ToMatrix().TransposeThisAndMultiply(r).Select(problem.Modulation.Slice)]);
        }
    }
}
