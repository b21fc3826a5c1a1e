namespace Gobmd.Signal.Generation;

/// <summary>How a receiver that is not told H comes by it, at one SNR. Safe to use from many threads.</summary>
internal interface IChannelEstimation
{
    /// <summary>What detectors are given, and the estimate's ‖Ĥ − H‖²/E‖H‖².</summary>
    (IChannelOperator Known, double Error) Estimate(IChannelOperator channel, TrialRandom random);

    /// <summary>The share of the signal's power at an antenna that detectors are told to count as noise.</summary>
    double NoiseShare(int antenna);
}
