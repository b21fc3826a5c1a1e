using System.Numerics;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>A few plane waves from each user, with CN(0, 1/paths) gains, each on a tap drawn at random.</summary>
internal sealed class SparseFading(int paths) : ChannelSource
{
    public const int MaxPaths = 1000;

    public override string Identity { get; } = paths is >= 1 and <= MaxPaths
        ? FormattableString.Invariant($"sparse(paths={paths})")
        : throw Require.Fault($"The number of paths must be between 1 and {MaxPaths}, but is {paths}.");

    public override Channel Draw(int antennas, int users, TrialRandom random) => DrawTaps(antennas, users, 1, random)[0];

    public override ToneChannel Draw(LinkShape shape, TonePlan plan, TrialRandom random) =>
        ToneChannel.FromTaps(plan, DrawTaps(shape.Antennas, shape.Users, shape.Taps, random));

    private Channel[] DrawTaps(int antennas, int users, int count, TrialRandom random)
    {
        RealFormEntries[] taps = [.. Enumerable.Range(0, count).Select(_ => new RealFormEntries(antennas, users))];
        var gains = new double[2 * paths];
        for (int user = 0; user < users; user++)
        {
            random.FillGaussian(gains);
            for (int path = 0; path < paths; path++)
            {
                int delay = count > 1 ? random.NextIndex(count) : 0;
                taps[delay].AddPath(user, new Complex(gains[2 * path], gains[2 * path + 1]) / Math.Sqrt(2 * paths), random);
            }
        }
        return Array.ConvertAll(taps, tap => tap.ToChannel());
    }
}
