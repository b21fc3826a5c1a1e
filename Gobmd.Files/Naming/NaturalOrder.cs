namespace Gobmd.Files.Naming;

/// <summary>Orders names as people count: run2 before run10. The tool has no ICU, which would do that.</summary>
internal static class NaturalOrder
{
    public static readonly Comparer<string> Comparer = Comparer<string>.Create(Compare);

    private static int Compare(string first, string second)
    {
        for (ReadOnlySpan<char> a = first, b = second; ;)
        {
            if (a.IsEmpty || b.IsEmpty)
                return a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(first, second);
            bool areNumbers = char.IsAsciiDigit(a[0]) && char.IsAsciiDigit(b[0]);
            int order = areNumbers
                ? CompareNumbers(TakeNumber(ref a), TakeNumber(ref b))
                : char.ToUpperInvariant(a[0]) - char.ToUpperInvariant(b[0]);
            if (order != 0)
                return order;
            if (!areNumbers)
            {
                a = a[1..];
                b = b[1..];
            }
        }
    }

    private static int CompareNumbers(ReadOnlySpan<char> a, ReadOnlySpan<char> b) =>
        a.Length != b.Length ? a.Length - b.Length : a.SequenceCompareTo(b);

    /// <summary>The leading digits, without leading zeros.</summary>
    private static ReadOnlySpan<char> TakeNumber(scoped ref ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        ReadOnlySpan<char> digits = end < 0 ? text : text[..end];
        text = text[digits.Length..];
        return digits.TrimStart('0');
    }
}
