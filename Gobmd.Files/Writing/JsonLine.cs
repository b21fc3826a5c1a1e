using System.Globalization;
using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Writing;

/// <summary>A record as one line of ASCII JSON. Written by hand, so that a short run need not load a JSON encoder.</summary>
public static class JsonLine
{
    /// <summary>
    /// JSON has no infinity, and parsers disagree on Infinity and 1e999. They all read this, and it compares rightly.
    /// </summary>
    private const string Infinity = "1e308";

    /// <summary>The line, without its end. NaN is null, and infinity 1e308.</summary>
    public static string Of(Field[] record)
    {
        ArgumentNullException.ThrowIfNull(record);
        var line = new StringBuilder(256).Append('{');
        foreach (Field field in record)
        {
            AppendText(line.Length > 1 ? line.Append(',') : line, field.Name).Append(':');
            if (field.Label is Label label)
            {
                _ = label.IsNumber ? line.Append(label.Text) : AppendText(line, label.Text);
            }
            else if (field.Numbers!.Imaginary is double[] imaginary)
            {
                AppendArray(line.Append("{\"re\":"), field.Numbers.Shape, field.Numbers.Real);
                AppendArray(line.Append(",\"im\":"), field.Numbers.Shape, imaginary);
                line.Append('}');
            }
            else
            {
                AppendArray(line, field.Numbers.Shape, field.Numbers.Real);
            }
        }
        return line.Append('}').ToString();
    }

    private static void AppendArray(StringBuilder line, ReadOnlySpan<int> shape, ReadOnlySpan<double> numbers)
    {
        if (shape.IsEmpty)
        {
            AppendNumber(line, numbers[0]);
            return;
        }
        line.Append('[');
        for (int i = 0, each = numbers.Length / Math.Max(1, shape[0]); i < shape[0]; i++)
            AppendArray(i > 0 ? line.Append(',') : line, shape[1..], numbers.Slice(i * each, each));
        line.Append(']');
    }

    private static void AppendNumber(StringBuilder line, double number)
    {
        if (Math.Abs(number) < 1e15 && number == (long)number)
            line.Append(((long)number).ToString(CultureInfo.InvariantCulture));
        else if (double.IsInfinity(number))
            line.Append(number > 0 ? Infinity : "-" + Infinity);
        else
            line.Append(double.IsNaN(number) ? "null" : NumberText.Format(number));
    }

    private static StringBuilder AppendText(StringBuilder line, string text)
    {
        line.Append('"');
        foreach (char c in text)
        {
            if (c is < ' ' or > '~')
                line.Append("\\u").Append(((int)c).ToString("x4", CultureInfo.InvariantCulture));
            else
                (c is '"' or '\\' ? line.Append('\\') : line).Append(c);
        }
        return line.Append('"');
    }
}
