using System.Runtime.InteropServices;

namespace Gobmd.Milp.Scip;

/// <summary>Says why a native library of Google.OrTools did not load. The fault is the machine's, never the input's.</summary>
internal static class LoadFailure
{
    public const string UseTree = "Or use the engine tree, which needs no native library.";

    // What the loaders of Linux, macOS and Windows say when they get no address space.
    private static readonly string[] MemoryWords =
        ["failed to map segment", "cannot map zero-fill", "cannot allocate memory", "errno=12", "0x80070008", "0x800705AF"];

    /// <summary>An <see cref="InsufficientMemoryException"/> or a <see cref="PlatformNotSupportedException"/>.</summary>
    public static Exception Explain(string library, Exception cause)
    {
        Exception root = cause.GetBaseException();
        if (root is OutOfMemoryException
            || MemoryWords.Any(word => root.Message.Contains(word, StringComparison.OrdinalIgnoreCase)))
        {
            return new InsufficientMemoryException(
                $"{library} is there, but cannot be mapped into memory. Raise the limit on the process's memory (ulimit -v, or"
                    + $" the job's), and check that its folder is not mounted noexec. {UseTree}",
                cause);
        }
        return new PlatformNotSupportedException(
            $"{library} cannot be loaded on {RuntimeInformation.RuntimeIdentifier}: it is missing, or so is a library that it"
                + " needs. Keep the native libraries of Google.OrTools with the program; they also need the Visual C++ runtime on"
                + $" Windows, and glibc and libstdc++ on Linux. {UseTree}",
            cause);
    }
}
