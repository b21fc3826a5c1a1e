using Gobmd.Milp.Tests.Layout.Faulty.Folder;

namespace Gobmd.Milp.Tests.Layout.Faulty;

/// <summary>Half of a cycle, hidden in a lambda.</summary>
internal static class Twin
{
    public static Func<int, int> Count() => start => start + Inner.Numbers().Count();
}
