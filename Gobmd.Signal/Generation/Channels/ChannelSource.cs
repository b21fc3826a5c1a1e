using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>One kind of <see cref="ChannelModel"/>. On a wideband link its powers are means over the used tones.</summary>
internal abstract class ChannelSource
{
    /// <summary>The same for two models exactly when they draw the same channels. Result files store it.</summary>
    public abstract string Identity { get; }

    /// <summary>The mean of |H_ij|² over the complex entries.</summary>
    public virtual double EntryPower => 1;

    /// <summary>Whether every channel is [Re −Im; Im Re].</summary>
    public virtual bool HasComplexForm => true;

    /// <summary>Whether one large channel has about the mean power, so that a few draws can stand for all.</summary>
    public virtual bool HasSteadyPower => false;

    /// <summary>The mean of |H_ij|² over one user's complex entries.</summary>
    public virtual double UserPower(int user) => 1;

    /// <summary>The mean of |Σ_j H_ij·gain_j|², which is what an antenna hears when all users send 1.</summary>
    public virtual double SumPower(double[] gains) => gains.Select((gain, user) => gain * gain * UserPower(user)).Sum();

    /// <summary>The share of the power at each delay, in samples of the returned plan, whose used tones are the link's.</summary>
    public virtual (TonePlan Plan, double[] Shares) Delays(TonePlan plan, int taps) =>
        (plan, [.. Enumerable.Repeat(1.0 / taps, taps)]);

    /// <summary>The same channels on a link with so many tones.</summary>
    public virtual ChannelSource On(int tones, int usedTones) => this;

    public virtual void RequireShape(LinkShape shape)
    {
    }

    public abstract Channel Draw(int antennas, int users, TrialRandom random);

    public abstract ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random);
}
