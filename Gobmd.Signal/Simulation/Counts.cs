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

    /// <summary>Made where <see cref="OldTieRule"/> may have changed them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ByOldRule { get; init; }

    /// <summary>Made without an exact detector that the study now has, so that <see cref="Compared"/> may fall short.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Uncompared { get; init; }

    /// <summary>The errors that <see cref="Study.ErrorTarget"/> is about.</summary>
    [JsonIgnore]
    public long TargetErrors => VectorErrors;

    public static Counts operator +(Counts a, Counts b) => new(
        a.BitErrors + b.BitErrors, a.BitErrorSquares + b.BitErrorSquares,
        a.SymbolErrors + b.SymbolErrors, a.SymbolErrorSquares + b.SymbolErrorSquares, a.VectorErrors + b.VectorErrors,
        a.Limited + b.Limited, a.Compared + b.Compared, a.ReachedOptimum + b.ReachedOptimum, a.Seconds + b.Seconds)
    {
        Trials = a.Trials + b.Trials,
        EstimationErrors = a.EstimationErrors + b.EstimationErrors,
        ByOldRule = a.ByOldRule || b.ByOldRule,
        Uncompared = a.Uncompared || b.Uncompared,
    };

    /// <summary>Whether some run could have given these sums.</summary>
    public bool IsPossible(StudySettings settings) =>
        Rises(0, VectorErrors, SymbolErrors, BitErrors, BitErrorSquares) && Rises(0, ReachedOptimum, Compared, Trials)
        && Rises(0, Limited, Trials) && VectorErrors <= Trials && SymbolErrors <= SymbolErrorSquares
        && BitErrors <= VectorErrors * settings.BitsPerTrial && SymbolErrors <= VectorErrors * settings.SymbolsPerTrial
        && Seconds is >= 0 and < 1e11 && EstimationErrors is >= 0 and < 1e16m;

    private static bool Rises(params long[] values) => values.SequenceEqual(values.Order());
}
