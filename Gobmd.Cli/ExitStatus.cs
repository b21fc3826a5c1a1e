namespace Gobmd.Cli;

/// <summary>The tool's exit statuses. Scripts depend on these numbers.</summary>
internal static class ExitStatus
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;
    public const int NotProven = 3;
}
