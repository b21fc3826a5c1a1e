using System.Globalization;
using System.Text.RegularExpressions;

namespace Gobmd.Signal.Simulation;

/// <summary>Warns when the channels of a set are drawn so often that the set, not the trials, limits the accuracy.</summary>
/// <remarks>
/// A set is itself a sample. If each channel is drawn n times, and a share s of the variance of a draw's errors lies between
/// channels, the set adds n·s times the variance that the intervals allow for. A study's sums do not show s. It is 0.01 to 0.2
/// under Rayleigh fading, and up to 0.25 where the users' powers spread by 6 dB. At n = 2 and s = 0.25 they still cover 89%.
/// </remarks>
internal static partial class ChannelReuse
{
    private const int HarmlessDraws = 2;

    /// <summary>Null if there is nothing to warn of.</summary>
    public static string? Warning(StudyResult result)
    {
        // A single channel is studied for its own sake, and stands for no others.
        if (SetSize(result.Settings) is not long channels || channels <= 1)
            return null;
        long draws = result.Counts.Max(point => point.MostShownTrials) * result.Settings.Plan.ChannelsPerTrial;
        if (draws <= HarmlessDraws * channels)
            return null;
        return FormattableString.Invariant($"The set has only {channels:N0} channels for {draws:N0} draws at one SNR. ")
            + "The intervals hold for these channels alone, and another such set can give rates outside them. "
            + FormattableString.Invariant($"Use {(draws - 1) / HarmlessDraws + 1:N0} channels or more, or fewer trials.");
    }

    // A result file holds the model's identity alone.
    private static long? SetSize(StudySettings settings) => Set().Match(settings.Channels) is { Success: true } match
        ? long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        : null;

    [GeneratedRegex(@"^set\(count=([0-9]{1,10}),")]
    private static partial Regex Set();
}
