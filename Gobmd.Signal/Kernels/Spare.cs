namespace Gobmd.Signal.Kernels;

/// <summary>What a workspace was built for. It can take on any problem of the same shape.</summary>
/// <param name="Rows">N.</param>
/// <param name="Columns">K.</param>
/// <param name="Variant">Whatever else its memory depends on.</param>
internal readonly record struct Shape(int Rows, int Columns, int Variant = 0)
{
    public static Shape Of(DetectionProblem problem) => new(problem.Operator.Rows, problem.Operator.Columns);
}

/// <summary>Each thread's last workspace of one kind. Pinned memory is too dear to allocate for each problem.</summary>
internal static class Spare<T>
    where T : class
{
    // A larger one costs little beside its solve, and would hold its megabytes for the life of the thread.
    private const int MostEntries = 1 << 18;

    [ThreadStatic]
    private static (T? Workspace, Shape Shape) kept;

    /// <summary>The workspace if it has this shape, and otherwise null. The thread no longer holds one.</summary>
    public static T? Take(Shape shape)
    {
        ref (T? Workspace, Shape Shape) slot = ref kept;
        T? workspace = slot.Shape == shape ? slot.Workspace : null;
        slot.Workspace = null;
        return workspace;
    }

    public static void Keep(T workspace, Shape shape) => Keep(workspace, shape, (long)shape.Rows * shape.Columns <= MostEntries);

    public static void Keep(T workspace, Shape shape, bool isWorthIt)
    {
        if (isWorthIt)
            kept = (workspace, shape);
    }
}
