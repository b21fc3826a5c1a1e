using System.Buffers.Text;
using System.Text.Json;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Json;

/// <summary>Reads nested JSON lists as one rectangular array, or says why they are not one.</summary>
internal sealed class JsonArray
{
    private readonly string name;
    private readonly NumberBuffer numbers = new();
    private readonly int[] shape = new int[Limits.Nesting], index = new int[Limits.Nesting];
    private int axes = -1;
    private string? defect;

    private JsonArray(string name) => this.name = name;

    public static Variable Read(ref Utf8JsonReader reader, string name)
    {
        var array = new JsonArray(name);
        array.shape.AsSpan().Fill(-1);
        array.ReadItem(ref reader, 0);
        return array.defect is null
            ? new Variable(name, array.numbers.ToValues(array.shape[..array.axes]))
            : new Variable(name, array.shape[0] < 0 ? [] : [array.shape[0]], "list") { Defect = array.defect };
    }

    private void ReadItem(ref Utf8JsonReader reader, int depth)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            if (axes < 0)
                axes = depth;
            if (depth != axes)
                defect ??= $"{name} mixes numbers and lists at {Place(depth)}.";
            ReadNumber(ref reader, depth);
            return;
        }
        for (index[depth] = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; index[depth]++)
            ReadItem(ref reader, depth + 1);
        if (axes < 0)
            axes = depth + 1;
        if (shape[depth] < 0)
            shape[depth] = index[depth];
        if (depth >= axes)
            defect ??= $"{name} mixes numbers and lists at {Place(depth)}.";
        else if (index[depth] != shape[depth])
            defect ??= ShortOrLong(depth);
    }

    private void ReadNumber(ref Utf8JsonReader reader, int depth)
    {
        JsonTokenType token = reader.TokenType;
        if (token == JsonTokenType.Number && Utf8Parser.TryParse(reader.ValueSpan, out double value, out _))
        {
            numbers.Add(value);
        }
        else if (token is JsonTokenType.True or JsonTokenType.False)
        {
            numbers.Add(token == JsonTokenType.True ? 1 : 0);
        }
        else if (token == JsonTokenType.Null)
        {
            numbers.Add(MeaningOfNull());
        }
        else if (token == JsonTokenType.String
            && NumberText.TryParse(reader.GetString(), out double real, out double? imaginary))
        {
            numbers.Add(real, imaginary);
        }
        else if (token == JsonTokenType.String)
        {
            defect ??= $"{name} holds \"{UserText.Excerpt(reader.GetString())}\" at {Place(depth)}, which is not a number.";
        }
        else
        {
            defect ??= $"{name} holds an object at {Place(depth)}. Write a complex array as {{\"re\": ..., \"im\": ...}}.";
        }

        if (token == JsonTokenType.StartObject)
            reader.Skip();
    }

    /// <summary>MATLAB and JavaScript write NaN and infinity as null. An interval's end can only be the latter.</summary>
    private double MeaningOfNull() =>
        name.Contains(Keys.SampleLower, StringComparison.OrdinalIgnoreCase) ? double.NegativeInfinity
        : name.Contains(Keys.SampleUpper, StringComparison.OrdinalIgnoreCase) ? double.PositiveInfinity
        : double.NaN;

    private string ShortOrLong(int depth) =>
        $"{(depth == 1 ? $"Row {index[0] + 1}" : $"The list at {Place(depth)}")} of {name} is "
        + $"{(index[depth] < shape[depth] ? "short" : "long")}: it has {index[depth]} entries and the first has {shape[depth]}.";

    private string Place(int depth) => $"index [{string.Join(", ", index[..depth])}]";
}
