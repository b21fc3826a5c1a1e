namespace Gobmd.Files;

/// <summary>
/// A fault in the user's files, arrays or settings. The message names the cause and the place, and names settings in backticks;
/// see <see cref="Signal.Settings.Setting.AsFlags"/>.
/// </summary>
public sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether an exception from any of the libraries blames the input, and not the program or the machine.</summary>
    public static bool Covers(Exception fault) =>
        // The subclasses of ArgumentException mean a slip in the calling code.
        fault is BadInputException or (NotSupportedException and not PlatformNotSupportedException)
        || fault?.GetType() == typeof(ArgumentException);
}
