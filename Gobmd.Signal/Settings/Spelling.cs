namespace Gobmd.Signal.Settings;

/// <summary>Guesses at what a mistyped name stands for.</summary>
public static class Spelling
{
    private const int MostTypos = 2;

    /// <summary>The nearest known name, whatever its letter case, hyphens and underscores; null if none is near.</summary>
    public static string? Nearest(IReadOnlyList<string> known, string typed)
    {
        ArgumentNullException.ThrowIfNull(typed);
        string word = Letters(typed);
        int allowed = Math.Min(MostTypos, word.Length / 3);
        return known.FirstOrDefault(name => Letters(name).StartsWith(word, StringComparison.Ordinal))
            ?? known.Where(name => Edits(Letters(name), word) <= allowed).MinBy(name => Edits(Letters(name), word))
            ?? known.Where(IsBeginning).MaxBy(name => name.Length);

        bool IsBeginning(string name) => Letters(name).Length > 1 && word.StartsWith(Letters(name), StringComparison.Ordinal);
    }

    private static string Letters(string name) =>
        string.Concat(name.Where(letter => letter is not ('-' or '_'))).ToUpperInvariant();

    /// <summary>The fewest letters to add, drop, change or swap with a neighbour.</summary>
    private static int Edits(string a, string b)
    {
        int[] older = [], last = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            var row = new int[b.Length + 1];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(last[j], row[j - 1]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
            }
            (older, last) = (last, row);
        }
        return last[^1];
    }
}
