namespace Gobmd.Signal.Floor;

/// <summary>One entry of x that differs from a shortlist's guess, and those before it.</summary>
internal sealed record Change(int Entry, int Symbol, Change? Before);

/// <summary>
/// Some values that a group of hidden symbols can take together. A detector is told all other symbols, and whether the sent
/// values are on the list; if they are not, it is told them too. The list is made without a look at what was sent.
/// </summary>
/// <param name="Hidden">The entries of x in the group.</param>
/// <param name="Guess">A vector whose hidden entries are those from which the candidates differ.</param>
/// <param name="Candidates">Each as its changes to the guess; null for none. No two are alike.</param>
internal sealed record Shortlist(int[] Hidden, int[] Guess, Change?[] Candidates)
{
    /// <summary>Every vector that the problem allows, so that nothing is revealed; null if they are more than so many.</summary>
    public static Shortlist? OfEverything(DetectionProblem problem, int most)
    {
        int[] hidden = [.. Enumerable.Range(0, problem.SymbolCount).Where(j => !problem.IsFixed(j))];
        if (Math.Pow(problem.Alphabet.Size, hidden.Length) > most)
            return null;
        int first = problem.Alphabet.Symbol(0);
        IEnumerable<Change?> candidates = [null];
        foreach (int j in hidden)
        {
            candidates = candidates.SelectMany(
                before => problem.Alphabet.Symbols.Select(symbol => symbol == first ? before : new Change(j, symbol, before)));
        }
        return new(hidden, [.. Enumerable.Repeat(first, problem.SymbolCount)], [.. candidates]);
    }

    /// <summary>What the detector is told: the sent vector, with the guess in place of each hidden symbol.</summary>
    public int[] Reveal(int[] sent)
    {
        int[] told = [.. sent];
        foreach (int j in Hidden)
            told[j] = Guess[j];
        return told;
    }

    /// <summary>Whether the hidden symbols of a vector are one of the candidates.</summary>
    public bool Holds(int[] x)
    {
        int changed = Hidden.Count(j => x[j] != Guess[j]);
        return Array.Exists(Candidates, candidate =>
        {
            int matched = 0;
            for (; candidate is not null && x[candidate.Entry] == candidate.Symbol; candidate = candidate.Before)
                matched++;
            return candidate is null && matched == changed;
        });
    }
}
