using System.Numerics;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;

namespace Gobmd.Native;

/// <summary>Results as an array for each key of their records. What a problem lacks is NaN, or 0 among integers.</summary>
internal sealed class ResultTable(int count)
{
    private Column[]? columns;
    private Complex[]? scaled;
    private bool isComplex;
    private int rows;

    public void Add(Outcome outcome)
    {
        Field[] record = outcome.ToRecord();
        columns ??= Array.ConvertAll(record, field => new Column(field.Name, field.IsInteger));
        for (int key = 0; key < record.Length; key++)
        {
            if (record[key].Name != "id")
                columns[key].Set(rows, count, record[key]);
        }
        isComplex |= outcome.IsComplex;
        if (outcome is { IsComplex: true, Result: { Symbols: [int first, ..], ComplexSymbols: var symbols } }
            && symbols[0].Real != first)
        {
            symbols.CopyTo(scaled ??= new Complex[count * symbols.Length], rows * symbols.Length);
        }
        rows++;
    }

    public List<Output> ToOutputs(bool isStacked)
    {
        List<Output> outputs = new(columns!.Length + 1);
        foreach (Column column in columns)
        {
            if (column.Name != "id")
                outputs.Add(Convert(column).Stacked(isStacked));
        }
        if (scaled is not null)
            outputs.Add(Output.Of("symbols", Shape([scaled.Length / count]), scaled).Stacked(isStacked));
        return outputs;

        int[] Shape(int[] each) => isStacked ? [count, .. each] : each;

        Output Convert(Column column) =>
            column.Texts is string[] texts ? Output.Of(column.Name, Shape([]), texts)
            : column.Name == "x" && isComplex ? Output.Of("x", Shape([column.Shape[0] / 2]), ComplexForm(column.Numbers))
            : column.IsInteger ? Output.Of(column.Name, Shape(column.Shape), Array.ConvertAll(column.Numbers, n => (long)n))
            : Output.Of(column.Name, Shape(column.Shape), column.Numbers);
    }

    private Complex[] ComplexForm(double[] realForms)
    {
        var numbers = new Complex[realForms.Length / 2];
        for (int k = 0, users = numbers.Length / count; k < numbers.Length; k++)
        {
            int real = k + k / users * users;
            numbers[k] = new Complex(realForms[real], realForms[real + users]);
        }
        return numbers;
    }

    private sealed class Column(string name, bool isInteger)
    {
        public string Name => name;

        public bool IsInteger => isInteger;

        public int[] Shape { get; private set; } = [];

        public double[] Numbers { get; private set; } = [];

        public string[]? Texts { get; private set; }

        public void Set(int row, int count, Field field)
        {
            if (field.Text is string text)
            {
                (Texts ??= new string[count])[row] = text;
                return;
            }
            ReadOnlySpan<double> entry = field.Real;
            if (entry.Length * (long)count > Numbers.Length || row == 0)
                Widen(count, field);
            entry.CopyTo(Numbers.AsSpan(row * (Numbers.Length / count)));
        }

        // Earlier rows are shorter where they had no x, or a smaller constellation.
        private void Widen(int count, Field field)
        {
            int before = Numbers.Length / count;
            int width = field.Real.Length;
            var wider = new double[checked(count * width)];
            if (!isInteger)
                Array.Fill(wider, double.NaN);
            for (int row = 0; before > 0 && row < count; row++)
                Numbers.AsSpan(row * before, before).CopyTo(wider.AsSpan(row * width));
            Shape = field.Shape.ToArray();
            Numbers = wider;
        }
    }
}
