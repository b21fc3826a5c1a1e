using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal.Kernels;

/// <summary>The terms of f in single precision, a vector of rows at a time.</summary>
internal unsafe interface ITerms<T>
    where T : struct, ILanes<T>
{
    /// <summary>The terms of the rows whose widths and floors start at the given places.</summary>
    static abstract T At(T s, float* width, float* floor, out T slope, out T curvature);
}

/// <summary><see cref="SignCost"/>, for problems whose bins are all half-lines.</summary>
internal readonly unsafe struct SignTerms<T> : ITerms<T>
    where T : struct, ILanes<T>
{
    // Beyond this the term is below 1e-15. Zero is a valid tangent there, and keeps subnormal numbers out of the sums.
    private const float Negligible = 8;

    [MethodImpl(Compile.Inline)]
    public static T At(T s, float* width, float* floor, out T slope, out T curvature)
    {
        T value = At(s, out T omega, out curvature);
        slope = 0f - omega;
        return value;
    }

    [MethodImpl(Compile.Inline)]
    public static T At(T s, out T omega, out T curvature)
    {
        T x = T.Abs(s), excess = Excess(x), hazard = x + excess;
        T exponent = T.MultiplyAdd(s * s, 0.5f, (float)SignCost.LogSqrtTwoPi);
        T density = T.IfLess(x, Negligible, VectorMath<T>.ExpOfMinus(exponent), 0f);
        T tail = density / hazard, rest = 1f - tail;
        // Left of zero the logarithm is of the hazard; right of it, of 1 − tail, whose small part is passed on whole.
        T logarithm = VectorMath<T>.Log(T.IfLess(s, 0f, hazard, rest), T.IfLess(s, 0f, hazard - 1f, 0f - tail));
        omega = T.IfLess(s, 0f, hazard, density / rest);
        curvature = omega * T.IfLess(s, 0f, excess, s + omega);
        return T.IfLess(s, 0f, exponent + logarithm, 0f - logarithm);
    }

    /// <summary><see cref="SignCost.Excess"/> by a Chebyshev interpolant; x plus this has a relative error below 9e-6.</summary>
    [MethodImpl(Compile.Inline)]
    public static T Excess(T x)
    {
        T y = 1f / (x + 2.5f), square = y * y;
        T high = T.MultiplyAdd(square, -213.851524f, T.MultiplyAdd(y, 335.865826f, -175.316774f));
        T middle = T.MultiplyAdd(square, high, T.MultiplyAdd(y, 22.8826831f, 2.751209f));
        return y * T.MultiplyAdd(square, middle, T.MultiplyAdd(y, 2.53741539f, 0.999847357f));
    }
}

/// <summary><see cref="BinCost"/>, or for a narrow bin a parabola just below it.</summary>
internal readonly unsafe struct BinTerms<T> : ITerms<T>
    where T : struct, ILanes<T>
{
    [MethodImpl(Compile.Inline)]
    public static T At(T s, float* width, float* floor, out T slope, out T curvature)
    {
        T w = T.Load(width), half = w * 0.5f, near = T.Min(s, w - s), far = w - near;
        T value = SignTerms<T>.At(near, out T omega, out T nearCurvature);
        T farExcess = SignTerms<T>.Excess(far), farOmega = far + farExcess;

        // ρ = Φ(near − w)/Φ(near), written through Φ = φ/ω so that nothing cancels. The clamp only tames narrow lanes.
        T exponent = w * (half - near);
        T ratio = T.Min(T.IfLess(exponent, 30f, VectorMath<T>.ExpOfMinus(exponent), 0f) * (omega / farOmega), 0.99f);
        T rest = 1f - ratio, odds = ratio / rest, gap = farOmega - omega;
        value -= VectorMath<T>.Log(rest, 0f - ratio);
        T nearSlope = odds * gap - omega;
        T bend = T.MultiplyAdd(odds, T.MultiplyAdd((odds + 1f) * gap, gap, nearCurvature - farOmega * farExcess), nearCurvature);

        T parabola = Parabola(s, w, T.Load(floor), out T narrowSlope, out T least);
        slope = T.IfLess(w, ScaledProblem.NarrowBin, narrowSlope, T.IfLess(half, s, 0f - nearSlope, nearSlope));
        curvature = T.IfLess(w, ScaledProblem.NarrowBin, least, T.Max(bend, 0f));
        return T.IfLess(w, ScaledProblem.NarrowBin, parabola, value);
    }

    /// <summary>
    /// What stands in for a narrow bin. The true curvature is 1 less the variance within the bin, which is at most the w²/12 of
    /// a uniform density.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static T Parabola(T s, T w, T floor, out T slope, out T curvature)
    {
        T offCentre = T.IfLess(w, ScaledProblem.NarrowBin, s - w * 0.5f, 0f);
        curvature = T.MultiplyAdd(T.Min(w * w, 1f), -1f / 12, 1f);
        slope = curvature * offCentre;
        return T.MultiplyAdd(slope, offCentre * 0.5f, floor);
    }
}
