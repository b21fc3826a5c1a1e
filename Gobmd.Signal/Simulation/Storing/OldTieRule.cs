using System.Globalization;
using System.Text.RegularExpressions;
using Gobmd.Signal.Generation;
using MathNet.Numerics;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// The release that wrote version 1 took all x with f below 2.4e-7 as equally good, so at high SNR its exact detectors, and
/// what was held against them, were not ML. A file does not say where that happened, so it is judged from the settings.
/// </summary>
internal static partial class OldTieRule
{
    // For f < 1e-6 every sample must lie 4.75 σ inside its bin. The rest allows for there being many x to choose from.
    private const double Margin = 4;
    private const double NegligibleTrials = 1e-3;

    /// <summary>Whether some trial of the study at this SNR may have had an x with a tiny f. It errs towards yes.</summary>
    public static bool MayHaveActed(StudySettings settings, double snrDb)
    {
        Link link = settings.Plan.Link;
        if (!settings.Detectors.Any(detector => detector.Exact))
            return false;
        // With a threshold at zero, a sample is at most as far inside its bin as it is from zero.
        if (link.Thresholds.Count > 0 && !link.Thresholds.Contains(0))
            return true;
        double peak = Math.Pow(link.Modulation.MaxAmplitude, 2) / link.Modulation.EnergyPerDimension;
        double power = peak * (1 + link.EstimationError) * (1 + (double)link.Users / link.Antennas) + link.Dither * link.Dither;
        (double rows, double gain) = Spread(settings);
        double oneRow = SpecialFunctions.Erfc(Margin / Math.Sqrt(2 * gain * power * Math.Pow(10, snrDb / 10)));
        return settings.Trials * Math.Pow(oneRow, rows) > NegligibleTrials;
    }

    // How many samples are as good as independent, and by how much the users' signals can add up beyond their mean power.
    private static (double Rows, double Gain) Spread(StudySettings settings)
    {
        if (settings.Channels == ChannelModel.Rayleigh.Identity)
            return (2 * settings.Antennas, 1);
        if (Correlated().Match(settings.Channels) is not { Success: true } match)
            return (2, settings.Users);
        return (Math.Max(2, 2 * settings.Antennas / Length(match.Groups[1])), Math.Min(settings.Users, Length(match.Groups[2])));

        static double Length(Group text) =>
            double.TryParse(text.Value, CultureInfo.InvariantCulture, out double rho) && rho is >= 0 and < 1
                ? (1 + rho) / (1 - rho)
                : double.PositiveInfinity;
    }

    [GeneratedRegex(@"^correlated\(antennas=(.*), users=(.*)\)$")]
    private static partial Regex Correlated();
}
