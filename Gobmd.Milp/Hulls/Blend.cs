using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Hulls;

/// <summary>
/// A weighted mean of up to three of a user's points, which reaches anywhere in their hull. A point that is not needed repeats
/// the first, with no weight.
/// </summary>
internal readonly record struct Blend(byte First, byte Second, byte Third, double SecondWeight, double ThirdWeight)
{
    public int Count => Second == First ? 1 : Third == First ? 2 : 3;

    [MethodImpl(Compile.Inline)]
    public static Blend Of(int index) => new((byte)index, (byte)index, (byte)index, 0, 0);

    /// <summary>So much of the way from one point to another, kept between them. NaN counts as none.</summary>
    [MethodImpl(Compile.Inline)]
    public static Blend Of(int from, int to, double way) =>
        way >= 1 ? Of(to) : way > 0 ? new((byte)from, (byte)to, (byte)from, way, 0) : Of(from);

    /// <summary>The mean of a quantity that is given for each point.</summary>
    [MethodImpl(Compile.Inline)]
    public double Mean(ReadOnlySpan<double> values) =>
        values[First] + SecondWeight * (values[Second] - values[First]) + ThirdWeight * (values[Third] - values[First]);

    [MethodImpl(Compile.Inline)]
    public bool Has(int index) => index == First || index == Second || index == Third;

    [MethodImpl(Compile.Inline)]
    public bool IsWithin(ReadOnlySpan<byte> indices) =>
        indices.Contains(First) && (Second == First || (indices.Contains(Second) && indices.Contains(Third)));

    /// <summary>One of its points that is among these, or else any of these.</summary>
    public Blend ReducedTo(ReadOnlySpan<byte> indices) => Of(indices[Math.Max(indices.IndexOfAny(First, Second, Third), 0)]);
}
