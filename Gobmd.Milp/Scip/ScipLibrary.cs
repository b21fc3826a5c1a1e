using System.Runtime.InteropServices;

namespace Gobmd.Milp.Scip;

/// <summary>Finds the SCIP that Google.OrTools ships, and checks that it is the one that the binding was written for.</summary>
internal static unsafe class ScipLibrary
{
    public const string Name = "scip";

    private const int MajorVersion = 10;
    private const string Advice = "Reference Google.OrTools 9.15.6755 exactly, and keep its native libraries with the program"
        + " (on Windows they also need the Visual C++ runtime; on Linux, glibc and libstdc++)."
        + " Or use the engine tree, which needs no native library.";

    private static readonly Lazy<nint> Handle = new(() =>
    {
        nint library = Load(FileName);
        NativeLibrary.SetDllImportResolver(typeof(ScipLibrary).Assembly, (name, _, _) => name == Name ? library : 0);
        return library;
    });

    public static string FileName =>
        OperatingSystem.IsWindows() ? "libscip.dll" : OperatingSystem.IsMacOS() ? "libscip.10.0.dylib" : "libscip.so.10.0";

    /// <summary>Call before anything in <see cref="ScipNative"/>.</summary>
    public static void EnsureLoaded() => _ = Handle.Value;

    /// <exception cref="NotSupportedException">The file is missing, does not load, or is not SCIP 10.</exception>
    public static nint Load(string fileName)
    {
        nint library;
        try
        {
            // These search paths also let Windows find the zlib that lies beside the library.
            const DllImportSearchPath Beside =
                DllImportSearchPath.AssemblyDirectory | DllImportSearchPath.UseDllDirectoryForDependencies;
            library = NativeLibrary.Load(fileName, typeof(ScipLibrary).Assembly, Beside | DllImportSearchPath.SafeDirectories);
        }
        catch (Exception cause) when (cause is DllNotFoundException or BadImageFormatException)
        {
            throw new NotSupportedException(
                $"SCIP ({fileName}) cannot be loaded on {RuntimeInformation.RuntimeIdentifier}. {Advice}", cause);
        }
        if (!NativeLibrary.TryGetExport(library, "SCIPmajorVersion", out nint export))
            throw new NotSupportedException($"{fileName} is not a SCIP library. {Advice}");
        int version = ((delegate* unmanaged<int>)export)();
        return version == MajorVersion
            ? library
            : throw new NotSupportedException($"{fileName} is SCIP {version}, but Gobmd needs SCIP {MajorVersion}. {Advice}");
    }
}
