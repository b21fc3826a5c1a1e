namespace Gobmd.Files.Naming;

/// <summary>The usual names of a real and an imaginary part: H_re, H.real, Hr, imagH, Re(H), real/H, H_I and H_Q.</summary>
internal static class PartNames
{
    private const string Separators = "_./- ";

    /// <summary>The word for a real part, and one that goes with it.</summary>
    public static readonly (string Real, string Imaginary)[] Words =
    [
        ("re", "im"), ("real", "imag"), ("real", "imaginary"), ("real", "img"), ("re", "imag"), ("real", "im"), ("re", "img"),
        ("r", "i"), ("i", "q"),
    ];

    /// <summary>Each way to take a name for that of a real part. Only a partner that exists makes it one.</summary>
    public static IEnumerable<PartName> ReadingsOf(string name)
    {
        foreach ((string real, string imaginary) in Words)
        {
            for (int at = Next(real, 0); at >= 0; at = Next(real, at + 1))
            {
                var reading = new PartName(name[..at], real, imaginary, name[(at + real.Length)..]);
                if (real.Length > 1 || LetterStandsOut(reading.Before, reading.After))
                    yield return reading;
            }
        }

        int Next(string word, int start) => name.IndexOf(word, start, StringComparison.OrdinalIgnoreCase);
    }

    public static bool IsWord(string word) => Words.SelectMany(pair => (string[])[pair.Real, pair.Imaginary])
        .Contains(word, StringComparer.OrdinalIgnoreCase);

    public static bool IsSeparator(char character) => Separators.Contains(character, StringComparison.Ordinal);

    /// <summary>A single letter counts at the end of a word, as in Hr, Hr_train and Hr1, or at the start, as in rH.</summary>
    private static bool LetterStandsOut(string before, string after) => before.Length == 0
        ? after.Length > 0 && (IsSeparator(after[0]) || after == "H")
        : after.Length == 0 || IsSeparator(after[0]) || char.IsAsciiDigit(after[0]);
}

/// <summary>The name of a real part, cut at the word that says so.</summary>
internal readonly record struct PartName(string Before, string Real, string Imaginary, string After)
{
    /// <summary>The name of the whole array; empty for a bare word.</summary>
    public string Stem => Before is [] or [.., '.' or '/'] && After.Length > 0
        ? Before + (After is ['(', .., ')'] ? After[1..^1] : PartNames.IsSeparator(After[0]) ? After[1..] : After)
        : (Before.Length > 0 && PartNames.IsSeparator(Before[^1]) ? Before[..^1] : Before) + After;

    /// <summary>The name of the imaginary part, in any letter case.</summary>
    public string Partner => Before + Imaginary + After;

    /// <summary>Whether it can mean nothing else, as H_re and H.real cannot, where Hr may be a reflected channel.</summary>
    public bool IsCertain => After.Length == 0 && Before is [.., not ('.' or '/'), '_' or '.' or '/']
        && (Real, Imaginary) is ("re", "im") or ("real", "imag");

    /// <summary>Only the word may differ in letter case: h_im is no partner of H_re.</summary>
    public bool HasPartner(string name) =>
        name.StartsWith(Before, StringComparison.Ordinal) && name.EndsWith(After, StringComparison.Ordinal);
}
