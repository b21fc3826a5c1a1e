using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Search;

/// <summary>Counts through every way to take one entry from each of several lists, in lexicographic order.</summary>
internal static class Odometer
{
    /// <summary>Moves the places on, and returns the first that changed; or −1 if they have come round to all zeros.</summary>
    [MethodImpl(Compile.Inline)]
    public static int Advance(int[][] lists, Span<int> places)
    {
        int k = places.Length - 1;
        for (; k >= 0 && ++places[k] == lists[k].Length; k--)
            places[k] = 0;
        return k;
    }
}
