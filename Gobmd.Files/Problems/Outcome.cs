using Gobmd.Files.Arrays;
using Gobmd.Files.Writing;
using Gobmd.Milp;
using Gobmd.Signal;
using Gobmd.Signal.Wideband;

namespace Gobmd.Files.Problems;

/// <summary>What became of one problem: a result, or a refusal.</summary>
public sealed class Outcome
{
    private readonly MlOptions options;
    private readonly bool hasRealUsers;

    internal Outcome(NamedProblem named, MlResult result, double seconds, MlOptions options)
    {
        Id = named.Id;
        Result = result;
        Seconds = seconds;
        this.options = options;
        IsComplex = named.Problem.IsComplex;
        Modulation = named.Problem.Modulation;
        hasRealUsers = named.Problem.HasRealUsers;
        UsedTones = (named.Problem.StatedChannel as ToneChannel)?.Plan.Used.Length;
        IsMisfit = result.Status == MlStatus.Optimal && ModelFit.IsImplausible(named.Problem, result.Symbols, result.Objective);
    }

    internal Outcome(PendingProblem pending, string refusal, MlOptions options)
    {
        Id = Label.Of(pending.Position);
        Refusal = refusal;
        Place = pending.FullPlace;
        this.options = options;
    }

    /// <summary>The problem's id; the position of one that was refused.</summary>
    public Label Id { get; }

    /// <summary>Null if the problem was refused.</summary>
    public MlResult? Result { get; }

    /// <summary>Why the problem was bad, or the engine does not take it; null if it was solved.</summary>
    public string? Refusal { get; }

    /// <summary>Where a refused problem lies, such as "a.mat, problem 3". Empty for the only one in memory.</summary>
    public string Place { get; } = "";

    /// <summary>Whether the channel was given as a complex matrix.</summary>
    public bool IsComplex { get; }

    /// <summary>The constellation; null if the problem was refused.</summary>
    public Modulation? Modulation { get; }

    /// <summary>For an OFDM symbol, the tones whose users follow one another in the result; otherwise null.</summary>
    public int? UsedTones { get; }

    /// <summary>The time to build and solve the problem, once it was parsed.</summary>
    public double Seconds { get; }

    /// <summary>Whether even the optimum is far less likely than the stated noise allows, which suggests a wrong model.</summary>
    internal bool IsMisfit { get; }

    /// <summary>The keys of a result in every format and language. A refused problem has them too, for level tables.</summary>
    /// <remarks>Only a result off the grid has indices and symbols, which come last.</remarks>
    public Field[] ToRecord() =>
    [
        Field.Of(Keys.Id, Id),
        Field.Of("status", Result?.Status.Name() ?? "refused"),
        Modulation is { IsGrid: false } ? Field.Of("x", PointsInRealForm()) : Field.Of("x", Result?.Symbols ?? []),
        Field.Of("objective", Result?.Objective ?? double.NaN),
        Field.Of("lowerBound", Result?.LowerBound ?? double.NaN),
        Field.Of("nodes", Result?.Statistics.Nodes ?? 0),
        Field.Of("cuts", Result?.Statistics.Cuts ?? 0),
        Field.Of("seconds", Seconds),
        .. options.Soft ? new[] { Field.Of("llr", Result?.Llr ?? []) } : [],
        .. options.Llr == LlrKind.App ? new[] { Field.Of("llrError", Result?.LlrError ?? double.NaN) } : [],
        .. Modulation is { IsGrid: false } ? PointFields(Result!) : [],
    ];

    private static Field[] PointFields(MlResult result) =>
    [
        Field.Of("indices", result.Symbols).AsOptional(),
        Field.Of("symbols", Values.Of([result.Symbols.Length], result.ComplexSymbols)).AsOptional(),
    ];

    /// <summary>As on the grid: unscaled, with an entry for each column of H as it was given.</summary>
    private double[] PointsInRealForm()
    {
        double[] x = RealForm.Of(Array.ConvertAll(Result!.Symbols, index => Modulation!.Points[index]));
        return hasRealUsers ? x[..Result.Symbols.Length] : x;
    }
}
