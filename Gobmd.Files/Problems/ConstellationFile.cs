using System.Numerics;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Files.Formats;
using Gobmd.Signal;

namespace Gobmd.Files.Problems;

/// <summary>Reads a list of complex points: a vector, or real and imaginary parts in the two columns of a matrix.</summary>
public static class ConstellationFile
{
    private static readonly string[] Angles = ["phase", "angle", "arg", "theta"];

    /// <summary>From a file of any format: its variable constellation, or its only array.</summary>
    /// <exception cref="BadInputException">The file or the points are bad.</exception>
    public static Modulation Read(string path, InputOptions? options = null)
    {
        options ??= InputOptions.Default;
        using InputFile file = Inputs.Open(path, options);
        List<Variable> variables = file.Variables();
        string? name = options.Names.GetValueOrDefault(Keys.Constellation) is [_, ..] given ? given : null;
        return Faults.At(file.Name, () => PointsOf(
            Composition.Of(variables, options, key => key == Keys.Constellation).Pick(Keys.Constellation, name)));
    }

    /// <summary>From an array in memory.</summary>
    /// <exception cref="BadInputException">The points are bad.</exception>
    public static Modulation Read(NamedArray points)
    {
        ArgumentNullException.ThrowIfNull(points);
        try
        {
            return PointsOf(points.Variable.RequireNumeric());
        }
        catch (ArgumentException fault)
        {
            throw new BadInputException(fault.Message, fault);
        }
    }

    private static Modulation PointsOf(Variable points) => points.SizesOf(points.LongAxes()) switch
    {
        [] or [_] => Modulation.FromPoints(points.Read().ToComplex()),
        [_, 2] when points.IsReal => FromColumns(points),
        _ => throw new BadInputException(
            $"{points} is no constellation: give a vector of points, or their real and imaginary parts as two columns."),
    };

    private static Modulation FromColumns(Variable points)
    {
        string[] names = [.. points.ColumnNames?.TakeLast(2).Select(name => name.Trim()) ?? []];
        if (Array.Find(names, IsAngle) is string angle)
            throw new BadInputException($"The column '{UserText.Excerpt(angle)}' holds angles. Give real and imaginary parts.");
        int real = names is [string first, string second] && AreParts(second, first) ? 1 : 0;
        return Modulation.FromPoints([.. points.Read().Real.Chunk(2).Select(pair => new Complex(pair[real], pair[1 - real]))]);
    }

    private static bool IsAngle(string name) => Angles.Any(word => name.StartsWith(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>With a stem, since a single letter such as I counts only beside one.</summary>
    private static bool AreParts(string real, string imaginary) => PartNames.ReadingsOf($"x_{real}")
        .Select(reading => reading.Partner).Contains($"x_{imaginary}", StringComparer.OrdinalIgnoreCase);
}
