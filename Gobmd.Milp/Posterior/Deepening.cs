namespace Gobmd.Milp.Posterior;

/// <summary>Chooses the parts to search again, and how much deeper, so that each bracket becomes narrow enough.</summary>
internal sealed class Deepening(List<Part> parts, SideMasses masses)
{
    // Of the doubt that is allowed. Aiming a little lower mostly saves a further round.
    private const double Aim = 0.85;

    private bool IsAnyDue => parts.Exists(part => part.IsDue);

    /// <summary>Deepens the parts that leave too much in doubt. False if there are none.</summary>
    public bool Plan(BitBracket[] brackets)
    {
        for (int bit = 0; bit < brackets.Length; bit++)
        {
            (double zero, double one) = brackets[bit].AllowedDoubt();
            if (brackets[bit].Zero.Doubt > zero)
                Relieve(2 * bit, brackets[bit].Zero.Doubt, zero);
            if (brackets[bit].One.Doubt > one)
                Relieve(2 * bit + 1, brackets[bit].One.Doubt, one);
        }
        return IsAnyDue;
    }

    // Takes the parts in the order of their doubt per node, until what they are expected to leave is allowed.
    private void Relieve(int side, double doubt, double allowed)
    {
        doubt = Math.Max(doubt, parts.Max(part => part.Doubt[side]));
        double logTarget = allowed - doubt + Math.Log(Aim), target = Math.Exp(logTarget);

        // The target, each part's share, and what all are expected to leave are fractions of the side's doubt.
        Span<double> price = stackalloc double[parts.Count], share = stackalloc double[parts.Count];
        Span<int> cheapestFirst = stackalloc int[parts.Count];
        double expected = 0;
        for (int p = 0; p < parts.Count; p++)
        {
            cheapestFirst[p] = p;
            share[p] = Math.Exp(parts[p].Doubt[side] - doubt);
            price[p] = parts[p].Nodes / share[p];
            expected += share[p] * parts[p].ExpectedShare;
        }
        price.Sort(cheapestFirst);

        foreach (int p in cheapestFirst)
        {
            if (expected <= target && IsAnyDue)
                return;
            bool isNegligible = share[p] * 4 * parts.Count <= target;
            if (isNegligible)
                continue;
            double before = parts[p].ExpectedShare;
            parts[p].Deepen(logTarget, masses.Blur(Math.Abs(parts[p].Cutoff)));
            expected -= share[p] * (before - parts[p].ExpectedShare);
        }
    }
}
