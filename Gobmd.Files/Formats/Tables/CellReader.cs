using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>Reads cells with either decimal mark, but not both: then one of them would be grouping thousands.</summary>
internal sealed class CellReader
{
    private string? withComma, withPoint;

    /// <summary>The line is null where the message will get it anyway.</summary>
    public void Add(NumberBuffer numbers, string cell, long? line, int column)
    {
        if (!NumberText.TryParse(cell.Replace(',', '.'), out double real, out double? imaginary))
        {
            string fault = cell.Length == 0 ? "is empty" : $"holds '{UserText.Excerpt(cell)}', which is not a number";
            string advice = cell.Contains('\uFFFD') ? $" {TextOptions.EncodingAdvice}" : "";
            throw new BadInputException($"The cell at {Place()} {fault}.{advice}");
        }
        withComma ??= cell.Contains(',') ? $"'{UserText.Excerpt(cell)}' at {Place()}" : null;
        withPoint ??= cell.Contains('.') ? $"'{UserText.Excerpt(cell)}' at {Place()}" : null;
        if (withComma is not null && withPoint is not null)
        {
            throw new BadInputException(
                $"The decimal mark is ambiguous: {withComma}, and {withPoint}. Use one mark, and no thousands separators.");
        }
        numbers.Add(real, imaginary);

        string Place() => line is null ? $"column {column}" : $"line {line}, column {column}";
    }
}
