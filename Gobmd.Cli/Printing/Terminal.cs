namespace Gobmd.Cli;

/// <summary>What a command knows of the process around it. Tests supply their own.</summary>
/// <param name="Output">Results, and nothing else.</param>
/// <param name="Error">Warnings, errors and progress.</param>
/// <param name="OpenInput">Opens standard input.</param>
/// <param name="IsInteractive">Whether <paramref name="Error"/> is a screen, on which a progress line can be redrawn.</param>
/// <param name="Interrupt">Cancelled by Ctrl-C, SIGTERM or SIGHUP.</param>
internal sealed record Terminal(
    TextWriter Output, TextWriter Error, Func<Stream> OpenInput, bool IsInteractive, CancellationToken Interrupt)
{
    /// <summary>For a command whose only product is <see cref="Output"/>: ends the process once nobody reads that.</summary>
    public Action? EndWithOutput { get; init; }
}
