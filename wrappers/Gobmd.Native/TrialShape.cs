using Gobmd.Signal;
using Gobmd.Signal.Wideband;

namespace Gobmd.Native;

/// <summary>The shapes of one trial's complex arrays. On a wideband link each has the tones as its first axis.</summary>
internal sealed record TrialShape(int[] Channel, int[] Samples, int[] Symbols)
{
    public int Antennas => Samples[^1];

    public int Users => Symbols[^1];

    /// <summary>The complex symbols of all tones.</summary>
    public int Streams => Symbols is [int tones, int users] ? tones * users : Users;

    public static TrialShape Of(DetectionProblem problem)
    {
        if (ToneResponses.Of(problem) is { ToneIndices.Length: int used } wideband)
            return new([used, wideband.Antennas, wideband.Users], [wideband.Tones, wideband.Antennas], [used, wideband.Users]);
        (int antennas, int users) = (problem.Channel.Rows / 2, problem.Channel.Columns / 2);
        return new([antennas, users], [antennas], [users]);
    }
}
