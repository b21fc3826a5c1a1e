using System.Runtime.InteropServices;

namespace Gobmd.Milp.Scip;

/// <summary>Finds the SCIP that Google.OrTools ships, and checks that it is the one that the binding was written for.</summary>
internal static unsafe class ScipLibrary
{
    public const string Name = "scip";

    private const int MajorVersion = 10;
    private const string Advice = $"Reference Google.OrTools 9.15.6755 exactly. {LoadFailure.UseTree}";

    private static readonly Lock Loading = new();
    private static nint loaded;

    public static string FileName =>
        OperatingSystem.IsWindows() ? "libscip.dll" : OperatingSystem.IsMacOS() ? "libscip.10.0.dylib" : "libscip.so.10.0";

    /// <summary>Call before anything in <see cref="ScipNative"/>. A failure is tried again, as memory may come free.</summary>
    public static void EnsureLoaded()
    {
        lock (Loading)
        {
            if (loaded != 0)
                return;
            loaded = Load(FileName);
            NativeLibrary.SetDllImportResolver(typeof(ScipLibrary).Assembly, (name, _, _) => name == Name ? loaded : 0);
        }
    }

    /// <exception cref="PlatformNotSupportedException">The file is missing, does not load, or is not SCIP 10.</exception>
    /// <exception cref="InsufficientMemoryException">It does not fit under the process's memory limit.</exception>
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
            throw LoadFailure.Explain($"SCIP ({fileName})", cause);
        }
        if (!NativeLibrary.TryGetExport(library, "SCIPmajorVersion", out nint export))
            throw new PlatformNotSupportedException($"{fileName} is not a SCIP library. {Advice}");
        int version = ((delegate* unmanaged<int>)export)();
        return version == MajorVersion
            ? library
            : throw new PlatformNotSupportedException($"{fileName} is SCIP {version}, but Gobmd needs {MajorVersion}. {Advice}");
    }
}
