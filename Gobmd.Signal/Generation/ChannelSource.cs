namespace Gobmd.Signal.Generation;

/// <summary>One kind of <see cref="ChannelModel"/>.</summary>
internal abstract class ChannelSource
{
    /// <summary>The same for two models exactly when they draw the same channels. Result files store it.</summary>
    public abstract string Identity { get; }

    /// <summary>The mean of |H_ij|² over the complex entries.</summary>
    public virtual double EntryPower => 1;

    /// <summary>Whether every channel is [Re −Im; Im Re].</summary>
    public virtual bool HasComplexForm => true;

    /// <summary>The mean of |H_ij|² over one user's complex entries.</summary>
    public virtual double UserPower(int user) => 1;

    public virtual void RequireSize(int antennas, int users)
    {
    }

    public abstract Channel Draw(int antennas, int users, TrialRandom random);
}
