using System.Runtime.CompilerServices;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// Inference on the <see cref="BussgangModel"/> with a Gaussian stand-in, exp(γa − λa²/2), for each symbol's alphabet.
/// The alphabet's own variance gives the linear MMSE detector; expectation propagation refines the stand-ins in rounds.
/// </summary>
internal sealed class BussgangPropagation
{
    private const int Rounds = 5;
    private const double FirstLambda = 1e-4, LeastLambda = 5e-7, LeastVariance = 5e-7, Damping = 0.5;

    private readonly double[][] gram, factor;
    private readonly double[] matched, lambda, gamma, mean, column;
    private readonly Evidence[] cavities;

    private BussgangPropagation(double[][] gram, double[] matched, double firstLambda)
    {
        int size = matched.Length;
        this.gram = gram;
        this.matched = matched;
        factor = Dense.Matrix(size, size);
        cavities = new Evidence[size];
        lambda = new double[size];
        gamma = new double[size];
        mean = new double[size];
        column = new double[size];
        Array.Fill(lambda, firstLambda);
        Infer();
    }

    /// <summary>The linear MMSE estimate, with each symbol's shrinkage undone before it is sliced.</summary>
    public static SoftDecision Mmse(DetectionProblem problem)
    {
        var symbols = new RealSymbols(problem.Modulation);
        (double[][] gram, double[] matched) = new BussgangModel(symbols.Restate(problem)).Statistics();
        Evidence[] cavities = MmseEvidence(gram, matched, symbols.Energy);
        return new(symbols.Likeliest(cavities), cavities);
    }

    /// <summary>What <see cref="BussgangModel.Statistics"/> say of each unknown, if the others are Gaussian.</summary>
    public static Evidence[] MmseEvidence(double[][] gram, double[] matched, double energy) =>
        new BussgangPropagation(gram, matched, 1 / energy).cavities;

    public static SoftDecision Detect(DetectionProblem problem)
    {
        var symbols = new RealSymbols(problem.Modulation);
        (double[][] gram, double[] matched) = new BussgangModel(symbols.Restate(problem)).Statistics();
        var state = new BussgangPropagation(gram, matched, FirstLambda);
        for (int round = 0; round < Rounds; round++)
        {
            state.MatchMoments(symbols);
            state.Infer();
        }
        return new(symbols.Slice(state.mean), state.cavities);
    }

    // V = (G + diag λ)⁻¹ and m = V(b + γ). Without its own stand-in, symbol k has the precision 1/V_kk − λ_k and the pull
    // m_k/V_kk − γ_k. Both are found without those subtractions, which would cancel at low SNR.
    [MethodImpl(Compile.Hot)]
    private void Infer()
    {
        for (int k = 0; k < gram.Length; k++)
        {
            gram[k].CopyTo(factor[k], 0);
            factor[k][k] += lambda[k];
        }
        Dense.Factor(factor, LeastLambda * LeastLambda);
        for (int k = 0; k < gram.Length; k++)
        {
            Array.Clear(column);
            column[k] = 1;
            Dense.Solve(factor, column);
            double variance = column[k], precision = Dot(column, gram[k]) / variance, others = Dot(column, matched);
            column[k] = 0;
            others += Dot(column, gamma);
            mean[k] = others + variance * gamma[k];
            cavities[k] = new(Math.Max(precision, 0), others / variance);
        }
    }

    // Each stand-in moves towards the one that gives the symbol the mean and variance that it has under its true alphabet.
    [MethodImpl(Compile.Hot)]
    private void MatchMoments(RealSymbols symbols)
    {
        for (int k = 0; k < cavities.Length; k++)
        {
            (double average, double variance) = symbols.Moments(cavities, k);
            double precision = 1 / Math.Max(variance, LeastVariance), nextLambda = precision - cavities[k].Precision;
            if (nextLambda > LeastLambda)
            {
                lambda[k] += Damping * (nextLambda - lambda[k]);
                gamma[k] += Damping * (average * precision - cavities[k].Pull - gamma[k]);
            }
        }
    }
}
