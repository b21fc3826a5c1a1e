using System.Runtime.InteropServices;

namespace Gobmd.Cli;

/// <summary>.NET ignores a closed standard output, so <c>gobmd … | head</c> would work on for nobody.</summary>
internal static class ClosedPipe
{
    private const int SigPipe = 13, DefaultAction = 0;

    /// <summary>From now on it ends the process, as it does other Unix tools.</summary>
    public static void MakeFatal()
    {
        if (!OperatingSystem.IsWindows())
            Signal(SigPipe, DefaultAction);
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint Signal(int number, nint action);
}
