using System.Runtime.InteropServices;

namespace Gobmd.Milp.Scip;

/// <summary>Windows gives a library any loaded DLL of the name that it asks for, even the host program's own.</summary>
internal static unsafe partial class HostLibraries
{
    private const int LongestPath = 32_768;

    // What OR-Tools needs in its own version. SCIP needs none of them, only zlib, whose interface does not change.
    private static readonly string[] Names =
        ["abseil_dll.dll", "libprotobuf.dll", "libutf8_validity.dll", "re2.dll", "highs.dll", "ortools.dll"];

    /// <summary>The paths of loaded DLLs that take the place of those of OR-Tools.</summary>
    public static string[] InPlaceOfOrTools() =>
        OperatingSystem.IsWindows() ? [.. Names.Select(LoadedPath).OfType<string>().Where(IsForeign)] : [];

    private static bool IsForeign(string path) => !File.Exists(Path.Join(Path.GetDirectoryName(path), ScipLibrary.FileName));

    private static string? LoadedPath(string name)
    {
        nint module = GetModuleHandleW(name);
        if (module == 0)
            return null;
        fixed (char* path = new char[LongestPath])
            return new string(path, 0, GetModuleFileNameW(module, path, LongestPath));
    }

    [LibraryImport("kernel32", StringMarshalling = StringMarshalling.Utf16)]
    private static partial nint GetModuleHandleW(string name);

    [LibraryImport("kernel32")]
    private static partial int GetModuleFileNameW(nint module, char* path, int size);
}
