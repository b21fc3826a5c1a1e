using Gobmd.Files.Arrays;

namespace Gobmd.Files.Writing;

/// <summary>One named value of a record: numbers, or text.</summary>
public sealed class Field
{
    private Field(string name, Values? numbers, Label? label)
    {
        Name = name;
        Numbers = numbers;
        Label = label;
    }

    /// <summary>The key.</summary>
    public string Name { get; }

    /// <summary>The text, or an id as it was given; null for numbers.</summary>
    public string? Text => Label?.Text;

    /// <summary>The length of each axis; empty for one number.</summary>
    public ReadOnlySpan<int> Shape => Numbers?.Shape;

    /// <summary>The numbers, or their real parts, in row-major order.</summary>
    public ReadOnlySpan<double> Real => Numbers?.Real;

    /// <summary>The imaginary parts; empty for real numbers.</summary>
    public ReadOnlySpan<double> Imaginary => Numbers?.Imaginary;

    /// <summary>Whether the numbers are counts or symbols, which are always whole.</summary>
    public bool IsInteger { get; private init; }

    /// <summary>Whether other records of a table may lack it.</summary>
    internal bool IsOptional { get; private init; }

    internal Values? Numbers { get; }

    internal Label? Label { get; }

    /// <summary>A number.</summary>
    public static Field Of(string name, double number) => Of(name, Values.Scalar(number));

    /// <summary>A count.</summary>
    public static Field Of(string name, long count) => new(name, Values.Scalar(count), null) { IsInteger = true };

    /// <summary>A text.</summary>
    public static Field Of(string name, string text) => Of(name, new Label(text, isNumber: false));

    internal static Field Of(string name, double[] vector) => Of(name, Values.Vector(vector));

    internal static Field Of(string name, int[] vector) => new(name, Values.Vector(vector), null) { IsInteger = true };

    internal static Field Of(string name, Values numbers) => new(name, numbers, null);

    internal static Field Of(string name, Label label) => new(name, null, label);

    internal Field AsOptional() => new(Name, Numbers, Label) { IsInteger = IsInteger, IsOptional = true };
}
