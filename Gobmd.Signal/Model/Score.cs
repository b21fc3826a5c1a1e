using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>A value of f with its logarithm, which still tells points apart where f is below the range of a double.</summary>
internal readonly record struct Score
{
    /// <summary>The gap within which a point is optimal: relative to f from 1 up, and to max(1, |ln f|) in ln f below.</summary>
    public const double Tolerance = 1e-6;

    // The terms that the plain sum drops or rounds as subnormal numbers are too small to show in this.
    private const double LeastPlainSum = 1e-250;

    private readonly double logIfTiny;

    private Score(double value, double log)
    {
        Value = value;
        logIfTiny = log;
    }

    public double Value { get; }

    public double Log => Value >= LeastPlainSum ? Math.Log(Value) : logIfTiny;

    [MethodImpl(Compile.Inline)]
    public static Score FromValue(double value) => new(value, value >= LeastPlainSum ? 0 : Math.Log(value));

    public static Score FromLog(double log) => new(Math.Exp(log), log);

    [MethodImpl(Compile.Hot)]
    public static Score Of(DetectionProblem problem, ReadOnlySpan<int> x) =>
        ExactObjective.Of(problem, x) is >= LeastPlainSum and double value
            ? FromValue(value)
            : FromLog(ExactObjective.LogOfTiny(problem, x));

    /// <summary>Whether this is optimal, given that no point scores below <paramref name="least"/>.</summary>
    public bool IsAsGoodAs(Score least) =>
        Value >= 1 ? Value - least.Value <= Tolerance * Value : Log - least.Log <= Tolerance * Math.Max(1, -Log);
}
