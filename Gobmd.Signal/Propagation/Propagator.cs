using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Propagation;

/// <summary>
/// Expectation propagation (Minka, 2001) on the converters' exact likelihood. Every sample and every symbol gets a Gaussian
/// stand-in. In each round all of them together give an estimate of x, and each is then matched to its true factor.
/// </summary>
internal abstract class Propagator
{
    // With less noise than this, single precision cannot tell a sample from its edge.
    private const double LargestSample = 3e3;

    // A round reads each entry only a few times, so fresh memory would cost as much as several rounds.
    private const int MostEntriesKept = 1 << 22;

    /// <param name="problem">Any, with priors and fixed symbols too.</param>
    /// <param name="isInterrupted">Asked before each round but the first. If so, the beliefs are those reached.</param>
    public static Beliefs Run(DetectionProblem problem, Func<bool> isInterrupted)
    {
        double excess = problem.LargestSample / LargestSample;
        DetectionProblem assumed = excess > 1 ? problem.Rescaled(problem.LeastSigma * excess) : problem;
        (Shape shape, long entries) = SizeOf(problem.Operator);
        Propagator propagator = Spare<Propagator>.Take(shape) ?? Lanes.Widest switch
        {
            16 => new Propagator<Lanes512>(problem.Operator),
            8 => new Propagator<Lanes256>(problem.Operator),
            _ => new Propagator<Lanes128>(problem.Operator),
        };
        (double[] costs, float[] rowWeights) = propagator.Propagate(assumed, isInterrupted);
        Spare<Propagator>.Keep(propagator, shape, entries <= MostEntriesKept);
        return new(problem, costs, rowWeights);
    }

    protected abstract (double[] Costs, float[] RowWeights) Propagate(DetectionProblem problem, Func<bool> isInterrupted);

    private static (Shape Shape, long Entries) SizeOf(IChannelOperator channel) => channel is ToneChannel tones
        ? (new(tones.Rows, tones.Columns, tones.Antennas * Channel.MaxColumns + tones.Users), tones.Rows * (long)tones.Users)
        : (new(channel.Rows, channel.Columns), channel.Rows * (long)channel.Columns);
}

/// <inheritdoc/>
internal sealed class Propagator<T> : Propagator
    where T : struct, ILanes<T>
{
    private const int FewestRounds = 5, MostRounds = 30;

    // The rounds end once no belief's mean moves by more than this share of the alphabet's RMS.
    private const double Tolerance = 0.02;

    // Trust in the symbols' stand-ins doubles with each round, so that an early mistake is not locked in.
    private const double FirstTrust = 0.25, MostTrust = 100;

    private readonly ICovariance covariance;
    private readonly SampleSites<T> samples;
    private readonly double[] rowWork, step;

    public Propagator(IChannelOperator channel)
    {
        covariance = channel is ToneChannel tones
            ? new ToneCovariance<T>(tones)
            : new DenseCovariance<T>(channel.Rows, channel.Columns);
        samples = new SampleSites<T>(channel.Rows, covariance.Groups);
        rowWork = new double[channel.Rows];
        step = new double[channel.Columns];
    }

    protected override (double[] Costs, float[] RowWeights) Propagate(DetectionProblem problem, Func<bool> isInterrupted)
    {
        var symbols = new SymbolSites(problem);
        samples.Load(problem.Observation);
        covariance.Load(problem);
        covariance.Factor(samples.Weights, symbols.Precisions, symbols.Variances, samples.Variances);
        double trust = FirstTrust;
        for (int round = 1; round <= MostRounds; round++, trust = Math.Min(2 * trust, MostTrust))
        {
            samples.Update();
            covariance.Factor(samples.Weights, symbols.Precisions, symbols.Variances, samples.Variances);
            MoveEstimate(problem.Operator, symbols);
            bool isSettled = symbols.Update(trust) < Tolerance && round >= FewestRounds;
            if (isSettled || isInterrupted())
                break;
        }
        return (symbols.Costs, samples.CopyWeights());
    }

    // One Newton step reaches the top of the stand-ins' product.
    [MethodImpl(Compile.Hot)]
    private void MoveEstimate(IChannelOperator channel, SymbolSites symbols)
    {
        samples.CopySlopes(rowWork);
        Array.Clear(step);
        channel.ApplyTransposed(rowWork, step);
        symbols.AddSlopes(step);
        covariance.Multiply(step);
        Array.Clear(rowWork);
        channel.Apply(step, rowWork);
        samples.Move(rowWork);
        symbols.Move(step);
    }
}
