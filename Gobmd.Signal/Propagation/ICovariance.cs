namespace Gobmd.Signal.Propagation;

/// <summary>
/// Σ = (AᵀWA + Λ)⁻¹, the covariance of x once every sample and every symbol has a Gaussian stand-in. A is H with each row in
/// units of its σ; the diagonals W and Λ hold the stand-ins' precisions.
/// </summary>
/// <remarks>Groups of rows share an entry of W where that makes Σ cheap: row i is in group i mod <see cref="Groups"/>.</remarks>
internal interface ICovariance
{
    /// <summary>Single precision cannot factor a matrix whose Λ is much below this share of the diagonal of AᵀWA.</summary>
    const float LeastShare = 2e-5f;

    int Groups { get; }

    /// <summary>Takes on a problem of the size given at construction.</summary>
    void Load(DetectionProblem problem);

    /// <param name="weights">W, one for each group.</param>
    /// <param name="precisions">Λ. Entries that are too small to factor are raised.</param>
    /// <param name="symbolVariances">Gets the diagonal of Σ.</param>
    /// <param name="sampleVariances">Gets each group's mean of the diagonal of AΣAᵀ.</param>
    void Factor(ReadOnlySpan<float> weights, Span<float> precisions, Span<float> symbolVariances, Span<float> sampleVariances);

    /// <summary>Overwrites a vector v with Σv.</summary>
    void Multiply(Span<double> vector);
}
