namespace Gobmd.Files.Arrays;

/// <summary>What a file may ask for. Each is checked against the file's claim, before the memory is taken.</summary>
internal static class Limits
{
    public const int Axes = 32;
    public const int Nesting = 32;

    /// <summary>Numbers in one variable of a binary file, which is read a slice at a time.</summary>
    public const long StoredNumbers = 1L << 32;

    /// <summary>Numbers held in memory at once: the largest channel.</summary>
    public const int LoadedNumbers = 1 << 26;

    /// <summary>One JSON record.</summary>
    public const int RecordBytes = 1 << 29;

    /// <summary>One string of a binary file, in its stored units.</summary>
    public const int LabelLength = 4096;

    public const int ExpansionRatio = 256;

    public const int Variables = 100_000;

    private const long FreeExpansionBytes = 64L << 20;

    /// <summary>The number of entries, which may be past any integer.</summary>
    public static double Count(int[] shape)
    {
        double count = 1;
        foreach (int size in shape)
            count *= size;
        return count;
    }

    public static void RequireCount(string name, double count, long limit)
    {
        if (count > limit)
            throw new BadInputException($"{name} claims {count:N0} numbers; the limit is {limit:N0}.");
    }

    public static void RequireVariables(long count)
    {
        if (count > Variables)
            throw new BadInputException($"It holds more than the limit of {Variables:N0} variables.");
    }

    public static void RequireBytes(string what, double claimed, long available)
    {
        if (claimed > available)
            throw new BadInputException($"The file ends early: {what} claims {claimed:N0} bytes, and {available:N0} remain.");
    }

    /// <summary>Refuses compressed or sparse data that would grow out of all proportion to its size in the file.</summary>
    public static void RequireExpansion(string name, double expandedBytes, long storedBytes)
    {
        if (expandedBytes > FreeExpansionBytes && expandedBytes > (double)ExpansionRatio * storedBytes)
        {
            throw new BadInputException($"{name} would expand from {storedBytes:N0} to {expandedBytes:N0} bytes; above 64 MiB "
                + $"the limit is {ExpansionRatio}-fold. If the data is real, save it dense and uncompressed.");
        }
    }
}
