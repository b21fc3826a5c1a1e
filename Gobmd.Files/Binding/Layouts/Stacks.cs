using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Arrays as stacks along any of their axes.</summary>
internal static class Stacks
{
    /// <summary>The axes that are longer than 1; the others say nothing about a layout.</summary>
    public static int[] LongAxes(this Variable variable)
    {
        Span<int> axes = stackalloc int[variable.Shape.Length];
        int count = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            if (variable.Shape[axis] > 1)
                axes[count++] = axis;
        }
        return axes[..count].ToArray();
    }

    /// <summary>The lengths above 1 among some axes.</summary>
    public static int[] SizesOf(this Variable variable, int[] axes) =>
        [.. axes.Select(axis => variable.Shape[axis]).Where(size => size > 1)];

    /// <summary>The sub-arrays along some axes, with the last of them running fastest.</summary>
    public static IEnumerable<Values> SlicesAlong(this Variable variable, int[] axes)
    {
        if (axes.Length < 2)
            return axes.Length == 0 ? [variable.Read()] : variable.Slices(axes[0]);
        int[] shape = variable.Shape, inner = [.. axes[1..].Select(axis => axis > axes[0] ? axis - 1 : axis)];
        long merged = (long)shape[axes[0]] * shape[axes[1]];
        if (variable.IsColumnMajor || axes[1] != axes[0] + 1 || merged > int.MaxValue)
            return variable.Slices(axes[0]).SelectMany(slice => new Variable(variable.Name, slice).SlicesAlong(inner));
        // Neighbours in row-major order are one axis already, which is read in smaller pieces.
        int[] flat = [.. shape[..axes[0]], (int)merged, .. shape[(axes[1] + 1)..]];
        return new Variable(variable.Name, flat, variable.Type) { IsComplex = variable.IsComplex, Open = variable.Open }
            .SlicesAlong(inner);
    }
}
