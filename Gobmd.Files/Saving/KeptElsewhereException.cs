namespace Gobmd.Files;

/// <summary>A file could not be written, but nothing is lost: the message says where its content is.</summary>
internal sealed class KeptElsewhereException(string message, Exception cause) : IOException(message, cause);
