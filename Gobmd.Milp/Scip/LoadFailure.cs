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
    /// <param name="library">What did not load.</param>
    /// <param name="cause">What the loader threw.</param>
    /// <param name="rivals">The host's own libraries that have the names of ones that it needs.</param>
    public static Exception Explain(string library, Exception cause, params string[] rivals)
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
        if (rivals.Length > 0)
        {
            return new PlatformNotSupportedException(
                $"{library} cannot be loaded, because this program has already loaded its own {string.Join(" and ", rivals)},"
                    + " and Windows takes that in place of the version that it needs. Run this engine in a process of its own,"
                    + " such as the gobmd tool. Or use the engine scip or tree, which need no such library.",
                cause);
        }
        if (OperatingSystem.IsWindows() && RuntimeInformation.ProcessArchitecture == Architecture.Arm64)
        {
            return new PlatformNotSupportedException(
                $"{library} has no build for Windows on Arm64. Use the x64 build of Gobmd, which Windows emulates. {UseTree}",
                cause);
        }
        return new PlatformNotSupportedException(
            $"{library} cannot be loaded on {RuntimeInformation.RuntimeIdentifier}: it is missing, or so is a library that it"
                + " needs. Keep the native libraries of Google.OrTools with the program; they also need the Visual C++ runtime on"
                + $" Windows, and glibc and libstdc++ on Linux. {UseTree}",
            cause);
    }
}
