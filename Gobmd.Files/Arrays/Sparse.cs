namespace Gobmd.Files.Arrays;

/// <summary>Fills a dense column-major matrix from the entries of a sparse one.</summary>
internal sealed class Sparse
{
    private readonly string name;
    private readonly int rows, columns;
    private readonly double[] real;
    private readonly double[]? imaginary;

    public Sparse(string name, int[] shape, bool isComplex, long storedBytes)
    {
        if (shape.Length != 2)
            throw new BadInputException($"{name} is sparse but has {shape.Length} axes.");
        Limits.RequireCount(name, Limits.Count(shape), Limits.LoadedNumbers);
        Limits.RequireExpansion(name, Limits.Count(shape) * sizeof(double), storedBytes);
        this.name = name;
        rows = shape[0];
        columns = shape[1];
        real = new double[rows * columns];
        imaginary = isComplex ? new double[real.Length] : null;
    }

    public Parts Parts => new(Variable.SourceOf(real), imaginary is null ? null : Variable.SourceOf(imaginary));

    /// <summary>Adds entry number <paramref name="entry"/> of <paramref name="values"/> at a place counted from 0.</summary>
    public void Add(double row, double column, Parts values, long entry)
    {
        if (!IsIndex(row, rows) || !IsIndex(column, columns))
            throw new BadInputException($"{name} is {rows}x{columns} but has an entry at row {row + 1}, column {column + 1}.");
        int index = (int)column * rows + (int)row;
        real[index] += At(values.Real, entry);
        if (imaginary is not null)
            imaginary[index] += At(values.Imaginary!, entry);

        static bool IsIndex(double value, int count) => value >= 0 && value < count && double.IsInteger(value);
    }

    /// <summary>Compressed columns: the entries of column j are those from starts[j] up to starts[j + 1].</summary>
    public Parts FromColumns(NumberSource rowOf, NumberSource starts, Parts values, long entries)
    {
        for (int column = 0; column < columns; column++)
        {
            double from = At(starts, column), to = At(starts, column + 1);
            if (!(from >= 0 && from <= to && to <= entries))
            {
                throw new BadInputException(
                    $"{name} is damaged: column {column + 1} claims entries {from} to {to} of {entries}.");
            }

            for (long entry = (long)from; entry < to; entry++)
                Add(At(rowOf, entry), column, values, entry);
        }
        return Parts;
    }

    public Parts FromDiagonal(Parts values)
    {
        for (int i = 0; i < Math.Min(rows, columns); i++)
            Add(i, i, values, i);
        return Parts;
    }

    public static double At(NumberSource source, long index)
    {
        Span<double> one = stackalloc double[1];
        source(index, one);
        return one[0];
    }
}
