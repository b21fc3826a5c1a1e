namespace Gobmd.Milp.Tests.Layout.Faulty.Folder;

/// <summary>The other half, hidden in an iterator.</summary>
internal static class Inner
{
    public static IEnumerable<int> Numbers()
    {
        yield return Faulty.Twin.Count().GetHashCode();
    }
}

/// <summary>A second type of this name.</summary>
internal static class Twin;
