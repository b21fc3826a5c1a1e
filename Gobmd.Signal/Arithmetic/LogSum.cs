namespace Gobmd.Signal.Arithmetic;

/// <summary>ln Σ e^term, for terms far outside the range of a double.</summary>
internal struct LogSum()
{
    private double largest = double.NegativeInfinity, share;

    public readonly double Value => largest + Math.Log(share);

    /// <summary>Whether a term of at most this size is too small to change the sum.</summary>
    public readonly bool Swamps(double term) => term <= largest - 50;

    public void Add(double term)
    {
        if (term > largest)
            (largest, share) = (term, share * Math.Exp(largest - term) + 1);
        else if (!Swamps(term))
            share += Math.Exp(term - largest);
    }
}
