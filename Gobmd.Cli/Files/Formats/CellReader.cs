using Gobmd.Cli.Files.Arrays;

namespace Gobmd.Cli.Files.Formats;

/// <summary>Reads cells with either decimal mark, but not both: then one of them would be grouping thousands.</summary>
internal sealed class CellReader
{
    private string? withComma, withPoint;

    public void Add(NumberList numbers, string cell, long line, int column)
    {
        if (!NumberText.TryParse(cell.Replace(',', '.'), out double real, out double? imaginary))
        {
            throw new BadInputException($"Line {line}, column {column} "
                + (cell.Length == 0 ? "is empty." : $"holds '{NumberText.Excerpt(cell)}', which is not a number."));
        }
        withComma ??= cell.Contains(',') ? $"'{NumberText.Excerpt(cell)}' on line {line}" : null;
        withPoint ??= cell.Contains('.') ? $"'{NumberText.Excerpt(cell)}' on line {line}" : null;
        if (withComma is not null && withPoint is not null)
            throw new BadInputException($"The decimal mark is ambiguous: {withComma} and {withPoint}. Use one, with no thousands separators.");
        numbers.Add(real, imaginary);
    }
}
