using System.Globalization;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>
/// Tells the numbers that label rows and columns, as pandas writes them, from those of the matrix. Labels are whole numbers
/// with no decimal mark, which count; pandas writes a mark in every float.
/// </summary>
internal static class TableLabels
{
    /// <summary>Enough rows to judge by.</summary>
    public const int SampleRows = 200;

    private static readonly string[] IndexNames = ["index", "idx", "id", "row", "rx", "ant", "antenna", "unnamed: 0"];

    public static bool IsWhole(string cell) =>
        long.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _);

    public static bool Count(IEnumerable<string> cells, int from) =>
        cells.Select((cell, i) => cell == $"{from + i}").All(same => same);

    /// <summary>Whether the first row names the columns; null if that cannot be told.</summary>
    public static bool? HasHeader(List<List<string>> rows, bool hasRowLabels)
    {
        List<string> top = rows[0], below = [.. rows.Skip(1).SelectMany(row => row)];
        if (below.Count == 0 || !AreDistinctWhole(top))
            return false;
        int height = rows.Count - 1;
        bool noneWhole = !below.Exists(IsWhole), allComplex = below.TrueForAll(IsComplex);
        if (Count(top, 0))
        {
            // A zero is no sign, and 2 is no bit.
            bool hasSignsBelow = AreSigns(below) && below.Contains("-1"), isTooSmallToTell = height < 3 && top.Count == 2;
            bool hasCountsBelow = below.TrueForAll(cell => IsWhole(cell) && !IsNegative(cell)) && !AreSigns(below, "0");
            bool standsAboveSigns = hasSignsBelow && !isTooSmallToTell;
            bool unlikeBelow = standsAboveSigns || (top.Count > 2 && !hasCountsBelow);
            bool isPlainAndWhole = !hasRowLabels && top.Count > 1 && below.TrueForAll(IsWhole);
            bool mayBeData = isPlainAndWhole && (top.Count == 2 || !rows[1].Exists(IsNegative));
            if (unlikeBelow)
                return mayBeData ? null : true;
            return allComplex || (noneWhole && height >= 2);
        }
        if (!noneWhole || top.Count < 2 || height < 3)
            return false;
        return allComplex && Count(top, 1) ? true : null;
    }

    /// <summary>MATLAB gives whole numbers no mark, so 0 or 0,1 may start a real matrix, and 0,1,2 a whole one.</summary>
    public static bool IsDoubtfulHeader(List<List<string>> rows) =>
        !rows[1].TrueForAll(IsComplex) && (rows[0].Count <= 2 || rows[1].TrueForAll(IsWhole));

    /// <summary>Whether the first of several columns labels the rows; null if that cannot be told.</summary>
    /// <param name="rows">The rows of numbers.</param>
    /// <param name="names">The cells of the row above them, if there is one.</param>
    public static bool? HasIndex(List<List<string>> rows, List<string>? names)
    {
        if (IsWhole(rows[0][0]))
            return HasWholeIndex(rows, names);
        // An index that went through an array of floats counts 0.0, 1.0, …
        rows = rows.ConvertAll(row => row.ConvertAll(Shortest));
        bool? verdict = rows.Count >= 3 && Counts(rows.Select(row => row[0])) ? HasWholeIndex(rows, names) : false;
        return verdict == true && names is null ? null : verdict;
    }

    /// <summary>The name of a later column that is an index by its name and its numbers.</summary>
    public static string? StrayIndex(List<List<string>> rows, List<string> names) => names
        .Where((name, column) => column > 0 && IsIndexName(name) && Counts(rows.Select(row => row[column]))).FirstOrDefault();

    public static bool AreDistinctWhole(List<string> cells) =>
        cells.TrueForAll(cell => IsWhole(cell) && !IsNegative(cell)) && cells.Distinct().Count() == cells.Count;

    private static bool? HasWholeIndex(List<List<string>> rows, List<string>? names)
    {
        List<string> left = rows.ConvertAll(row => row[0]), rest = [.. rows.SelectMany(row => row.Skip(1))];
        bool hasNames = names?.Count == rows[0].Count;
        if (hasNames && IsIndexName(names![0]) && left.TrueForAll(IsWhole))
            return true;
        if (!AreDistinctWhole(left) || (hasNames && Stem(names![0]) == Stem(names[1])))
            return false;
        bool fromZero = Count(left, 0), counts = Counts(left), noneWhole = !rest.Exists(IsWhole);
        bool isBesideSigns = rows.Count >= 3 && (AreSigns(rest) || AreSigns(rest, "0"));
        bool standsOut = 2 * rest.Count(IsWhole) < rest.Count || isBesideSigns;
        // R, and pandas with index_label=False, give the labels no cell in the header.
        bool isSetApart = hasNames
            ? names![0].Length > 1 && AreAlike(names[1..])
            : names is { Count: > 1 } && names.Count == rows[0].Count - 1 && AreAlike(names);
        if (hasNames && counts && rows.Count >= 4)
            return isSetApart && (standsOut || rows[0].Count > 2) ? true : null;
        if (counts && standsOut && rows.Count >= (fromZero ? 2 : 3))
            return isSetApart ? true : null;
        bool isLongCount = counts && rows.Count >= 5 && rows.DistinctBy(row => row[1]).Count() < rows.Count;
        bool isOnlyWholeColumn = noneWhole && (hasNames || rows.Count >= 4);
        return isLongCount || isOnlyWholeColumn ? null : false;
    }

    private static bool IsNegative(string cell) => cell.StartsWith('-');

    private static bool AreAlike(List<string> names) => names.TrueForAll(name => Stem(name) == Stem(names[0]));

    private static bool Counts(IEnumerable<string> cells) => Count(cells, 0) || Count(cells, 1);

    private static bool IsIndexName(string name) => IndexNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    private static string Shortest(string cell) =>
        NumberText.TryParse(cell.Replace(',', '.'), out double real, out double? imaginary) && imaginary is null
            ? NumberText.Format(real)
            : cell;

    private static bool AreSigns(List<string> cells, string low = "-1") => cells.TrueForAll(cell => cell == "1" || cell == low);

    private static bool IsComplex(string cell) =>
        NumberText.TryParse(cell.Replace(',', '.'), out _, out double? imaginary) && imaginary is not null;

    /// <summary>u1 and u2 are columns of one kind.</summary>
    private static string Stem(string name) => string.Concat(name.Where(letter => !char.IsAsciiDigit(letter)));
}
