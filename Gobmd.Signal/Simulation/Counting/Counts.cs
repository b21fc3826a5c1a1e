using System.Text.Json.Serialization;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// One detector's sums over trials. The squares are of each trial's count, and give the spread between trials. The names of
/// the members are keys of the result file.
/// </summary>
internal sealed record Counts(
    long BitErrors, long BitErrorSquares, long SymbolErrors, long SymbolErrorSquares, long VectorErrors,
    long Limited, long Compared, long ReachedOptimum, double Seconds)
{
    public static readonly Counts Zero = new(0, 0, 0, 0, 0, 0, 0, 0, 0);

    public long Trials { get; init; }

    /// <summary>Of ‖Ĥ − H‖²/E‖H‖², with pilots. Decimals add exactly, so the order of the sum does not show.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public decimal EstimationErrors { get; init; }

    /// <summary>Null without a code, and before the first trial.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CodedCounts? Coded { get; init; }

    /// <summary>
    /// <see cref="KnownMlErrors"/> of an exact detector that hit a limit. Null otherwise, and if some of the trials that hit it
    /// come from a file of version 1 or 2.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? MlVectorErrorsAtLeast { get; init; }

    /// <summary>For an exact detector: those of its vector errors that ML is known to make too; null if not counted.</summary>
    [JsonIgnore]
    public long? KnownMlErrors => Limited == 0 && !Outdated ? VectorErrors : MlVectorErrorsAtLeast;

    /// <summary>Made by a release that may have got them wrong. Only reading a file sets this.</summary>
    [JsonPropertyName("byOldRule")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Outdated { get; init; }

    /// <summary>Made without an exact detector that the study now has, so that <see cref="Compared"/> may fall short.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Uncompared { get; init; }

    /// <summary>Whether a run starts afresh rather than add to them.</summary>
    [JsonIgnore]
    public bool MustBeMadeAgain => Outdated || Uncompared;

    /// <summary>Of two counts of one detector at one SNR, those of the greater worth are kept.</summary>
    [JsonIgnore]
    public (bool HasTrials, bool IsCurrent, long Trials) Worth => (Trials > 0, !Outdated, Trials);

    /// <summary>The errors that <see cref="Study.ErrorTarget"/> is about. For a bound, the trials with a bit error.</summary>
    [JsonIgnore]
    public long TargetErrors => Coded?.BlockErrors ?? VectorErrors;

    public static Counts operator +(Counts a, Counts b) => new(
        a.BitErrors + b.BitErrors, a.BitErrorSquares + b.BitErrorSquares,
        a.SymbolErrors + b.SymbolErrors, a.SymbolErrorSquares + b.SymbolErrorSquares, a.VectorErrors + b.VectorErrors,
        a.Limited + b.Limited, a.Compared + b.Compared, a.ReachedOptimum + b.ReachedOptimum, a.Seconds + b.Seconds)
    {
        Trials = a.Trials + b.Trials,
        EstimationErrors = a.EstimationErrors + b.EstimationErrors,
        Coded = a.Coded is null || b.Coded is null ? a.Coded ?? b.Coded : a.Coded + b.Coded,
        MlVectorErrorsAtLeast = a.Limited + b.Limited > 0 ? a.KnownMlErrors + b.KnownMlErrors : null,
        Outdated = a.Outdated || b.Outdated,
        Uncompared = a.Uncompared || b.Uncompared,
    };

    /// <summary>Whether some run could have given these sums.</summary>
    public bool IsPossible(StudySettings settings)
    {
        long vectors = Trials * settings.Plan.VectorsPerTrial;
        long mostSymbolErrors = VectorErrors * settings.SymbolsPerVector;
        long mostBitErrors = mostSymbolErrors * settings.Plan.Link.Modulation.BitsPerUser;
        bool[] conditions =
        [
            Rises(0, VectorErrors, SymbolErrors, BitErrors, BitErrorSquares),
            Rises(0, ReachedOptimum, Compared, vectors),
            Rises(0, Limited, vectors),
            VectorErrors <= vectors,
            MlVectorErrorsAtLeast is not long known || Rises(Math.Max(0, VectorErrors - Limited), known, VectorErrors),
            SymbolErrors <= Math.Min(SymbolErrorSquares, mostSymbolErrors),
            BitErrors <= mostBitErrors,
            Seconds is >= 0 and < 1e11,
            EstimationErrors is >= 0 and < 1e16m,
        ];
        return !conditions.Contains(false) && IsPossibleDecoding(settings);
    }

    private static bool Rises(params long[] values) => values.SequenceEqual(values.Order());

    private bool IsPossibleDecoding(StudySettings settings)
    {
        if (Coded is not { } sums || settings.Code is not { } code)
            return Coded is null && (settings.Code is null || Trials == 0);
        bool[] conditions =
        [
            Rises(0, sums.BlockErrors, sums.DecodedBitErrors, sums.DecodedBitErrorSquares),
            sums.BlockErrors <= Math.Min(sums.BlockErrorSquares, Trials * settings.CountedUsers),
            sums.DecodedBitErrors <= sums.BlockErrors * code.MessageBits,
            VectorErrors <= sums.VectorErrorSquares,
        ];
        return !conditions.Contains(false);
    }
}

/// <summary>What a code adds to <see cref="Counts"/>. Only with one can a trial have more than one vector error.</summary>
internal sealed record CodedCounts(
    long VectorErrorSquares, long BlockErrors, long BlockErrorSquares, long DecodedBitErrors, long DecodedBitErrorSquares)
{
    public static CodedCounts operator +(CodedCounts a, CodedCounts b) => new(
        a.VectorErrorSquares + b.VectorErrorSquares, a.BlockErrors + b.BlockErrors, a.BlockErrorSquares + b.BlockErrorSquares,
        a.DecodedBitErrors + b.DecodedBitErrors, a.DecodedBitErrorSquares + b.DecodedBitErrorSquares);
}
