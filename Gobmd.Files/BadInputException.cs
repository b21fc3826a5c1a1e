namespace Gobmd.Files;

/// <summary>A fault in the user's files or flags. The message is shown as it is, so it names the cause and the place.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
