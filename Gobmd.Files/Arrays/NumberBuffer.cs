namespace Gobmd.Files.Arrays;

/// <summary>Numbers as a text reader meets them. One complex number makes them all complex.</summary>
internal sealed class NumberBuffer
{
    private double[] real = new double[64];
    private double[]? imaginary;

    public int Count { get; private set; }

    public void Add(double value)
    {
        if (Count == real.Length)
            Grow();
        real[Count++] = value;
    }

    public void Add(double value, double? imaginaryPart)
    {
        Add(value);
        if (imaginaryPart is double part)
            (imaginary ??= new double[real.Length])[Count - 1] = part;
    }

    public Values ToValues(int[] shape) => new(shape, real[..Count], imaginary?[..Count]);

    private void Grow()
    {
        if (Count >= Limits.LoadedNumbers)
        {
            throw new BadInputException(
                $"An array in text may hold {Limits.LoadedNumbers:N0} numbers. Use .mat, .npz or .jsonl.");
        }

        Array.Resize(ref real, 2 * Count);
        if (imaginary is not null)
            Array.Resize(ref imaginary, 2 * Count);
    }
}
