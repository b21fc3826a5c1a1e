using System.Numerics;
using Gobmd.Milp.Solving;
using Gobmd.Signal;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Gobmd.Milp;

/// <summary>
/// Exact maximum-likelihood detection. Every method is safe to call from many threads. Bad input throws
/// <see cref="ArgumentException"/>; a limit or cancellation does not throw, but returns the best point so far and says so.
/// </summary>
public static class MlSolver
{
    /// <summary>
    /// The most likely x ∈ {−1, +1}^K given r = sgn(Hx + v), where each entry of v has standard deviation sigma.
    /// </summary>
    public static MlResult SolveMl(
        MathNet.Numerics.LinearAlgebra.Matrix<double> H, RealVector r, double sigma,
        MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(r);
        return SolveMl(DetectionProblem.OneBit(Channel.From(H), r.ToArray(), Noise.FromSigma(sigma)), options, cancellationToken);
    }

    /// <summary>
    /// The most likely x ∈ {−1, +1}^K given r = sgn(Hx + v), where each entry of v has standard deviation sigma.
    /// </summary>
    public static MlResult SolveMl(
        double[,] H, double[] r, double sigma, MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(r);
        return SolveMl(DetectionProblem.OneBit(Channel.From(H), r, Noise.FromSigma(sigma)), options, cancellationToken);
    }

    /// <summary>The most likely QPSK symbols ±1 ± j, given an antennas × users channel and the received signs ±1 ± j.</summary>
    public static MlResult SolveMl(
        MathNet.Numerics.LinearAlgebra.Matrix<Complex> H, ComplexVector r, Noise noise,
        MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(r);
        return SolveMl(DetectionProblem.OneBit(Channel.From(H), r.ToArray(), noise), options, cancellationToken);
    }

    /// <summary>The most likely QPSK symbols ±1 ± j, given an antennas × users channel and the received signs ±1 ± j.</summary>
    public static MlResult SolveMl(
        Complex[,] H, Complex[] r, Noise noise, MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(r);
        return SolveMl(DetectionProblem.OneBit(Channel.From(H), r, noise), options, cancellationToken);
    }

    /// <summary>Solves any problem: multi-bit, QAM, dithered, with priors or fixed symbols.</summary>
    /// <exception cref="NotSupportedException">The engine lacks a feature that the problem or the options use.</exception>
    public static MlResult SolveMl(
        DetectionProblem problem, MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return SolveDriver.Solve(problem, options ?? MlOptions.Default, cancellationToken);
    }

    /// <summary>
    /// Solves problems in parallel and yields the results in order, reading only a bounded number ahead.
    /// After cancellation it yields what was under way, each with its status, and ends.
    /// </summary>
    public static IEnumerable<MlResult> SolveBatch(
        IEnumerable<DetectionProblem> problems, MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problems);
        return Batch.Run(
            problems, options ?? MlOptions.Default, (problem, each) => SolveMl(problem, each, cancellationToken),
            cancellationToken);
    }

    /// <summary>Solves many one-bit received vectors, in real form, on one channel. The results come in order.</summary>
    public static IEnumerable<MlResult> SolveBatch(
        Channel channel, IEnumerable<double[]> received, Noise noise,
        MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(received);
        return SolveBatch(received.Select(r => DetectionProblem.OneBit(channel, r, noise)), options, cancellationToken);
    }

    /// <summary>Solves many complex one-bit received vectors on one channel. The results come in order.</summary>
    public static IEnumerable<MlResult> SolveBatch(
        Channel channel, IEnumerable<Complex[]> received, Noise noise,
        MlOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(received);
        return SolveBatch(received.Select(r => DetectionProblem.OneBit(channel, r, noise)), options, cancellationToken);
    }
}
