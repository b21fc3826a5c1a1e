using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// The likelihood part of f at real points, to about four digits, on the widest vectors at hand: the kernels without their
/// pointers, for work that needs no proof.
/// </summary>
internal sealed unsafe class FastObjective
{
    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* point, gradientAt, samples, slopes, curvatures;
    private readonly int* allColumns;

    private FastObjective(int rows, int columns)
    {
        scaled = new ScaledProblem(rows, columns);
        memory = new AlignedBlock(3 * Lanes.Pad(rows) + 3 * Lanes.Pad(columns));
        point = memory.Take(columns);
        gradientAt = memory.Take(columns);
        allColumns = (int*)memory.Take(columns);
        samples = memory.Take(rows);
        slopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        for (int j = 0; j < columns; j++)
            allColumns[j] = j;
    }

    private int Columns => scaled.Columns;

    /// <summary>This thread's objective, loaded with a problem. It is valid until the thread's next call.</summary>
    public static FastObjective Of(DetectionProblem problem)
    {
        var shape = Shape.Of(problem);
        FastObjective objective = Spare<FastObjective>.Take(shape) ?? new(shape.Rows, shape.Columns);
        Spare<FastObjective>.Keep(objective, shape);
        objective.scaled.Load(problem);
        return objective;
    }

    /// <summary>f(x), and its gradient unless <paramref name="gradient"/> is empty.</summary>
    [MethodImpl(Compile.Hot)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient = default)
    {
        Debug.Assert(x.Length == Columns, "The point belongs to the problem that this thread loaded last.");
        for (int j = 0; j < Columns; j++)
            point[j] = (float)x[j];
        double value = Lanes.Widest switch
        {
            16 => Evaluate<Lanes512>(!gradient.IsEmpty),
            8 => Evaluate<Lanes256>(!gradient.IsEmpty),
            _ => Evaluate<Lanes128>(!gradient.IsEmpty),
        };
        for (int j = 0; !gradient.IsEmpty && j < Columns; j++)
            gradient[j] = gradientAt[j];
        GC.KeepAlive(this);
        return value;
    }

    [MethodImpl(Compile.Hot)]
    private float Evaluate<T>(bool withGradient)
        where T : struct, ILanes<T>
    {
        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, allColumns, point, Columns);
        float value = ObjectiveKernels<T>.Tangents(scaled, samples, samples, slopes, curvatures).Value;
        if (withGradient)
            MatrixKernels<T>.Dots(scaled, allColumns, Columns, slopes, gradientAt);
        return value;
    }
}
