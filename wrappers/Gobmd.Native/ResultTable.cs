using System.Numerics;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;

namespace Gobmd.Native;

/// <summary>Results as an array for each key of their records.</summary>
/// <remarks>What a problem lacks is NaN, or 0 among integers and symbols, or −1 among indices.</remarks>
internal sealed class ResultTable(int count)
{
    private const string Indices = "indices", Symbols = "symbols";

    private readonly List<Column> columns = new(12);
    private Complex[]? scaled;
    private bool isComplex;
    private int? usedTones;
    private int rows;

    public void Add(Outcome outcome)
    {
        Field[] record = outcome.ToRecord();
        for (int key = 0; key < record.Length; key++)
        {
            if (key == columns.Count)
                columns.Add(new Column(record[key].Name, record[key].IsInteger));
            if (IsPlain(columns[key]))
                columns[key].Set(rows, count, record[key]);
        }
        isComplex |= outcome.IsComplex;
        usedTones ??= outcome.UsedTones;
        if (outcome.Result is { Symbols: [int first, ..], ComplexSymbols: [_, ..] symbols }
            && (!outcome.Modulation!.IsGrid || symbols[0].Real != first))
        {
            symbols.CopyTo(scaled ??= new Complex[count * symbols.Length], rows * symbols.Length);
        }
        rows++;
    }

    public List<Output> ToOutputs(bool isStacked)
    {
        List<Output> outputs = new(columns.Count + 1);
        foreach (Column column in columns)
        {
            if (IsPlain(column))
                outputs.Add(Convert(column).Stacked(isStacked));
        }
        if (scaled is not null)
            outputs.Add(Output.Of(Symbols, ShapeOfUsers(scaled.Length / count), scaled).Stacked(isStacked));
        return outputs;

        int[] Shape(int[] each) => isStacked ? [count, .. each] : each;

        int[] ShapeOfUsers(int streams) => Shape(usedTones is int tones ? [tones, streams / tones] : [streams]);

        Output Convert(Column column)
        {
            if (column.Texts is string[] texts)
                return Output.Of(column.Name, Shape([]), texts);
            if (column.Name == "x" && isComplex)
                return Output.Of("x", ShapeOfUsers(column.Shape[0] / 2), ComplexForm(column.Numbers));
            int[] shape = column.Name == Indices ? ShapeOfUsers(column.Shape[0]) : Shape(column.Shape);
            return column.IsInteger
                ? Output.Of(column.Name, shape, Array.ConvertAll(column.Numbers, number => (long)number))
                : Output.Of(column.Name, shape, column.Numbers);
        }
    }

    private static bool IsPlain(Column column) => column.Name is not ("id" or Symbols);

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

        /// <summary>x is not, off the grid, which a first problem that was refused does not show.</summary>
        public bool IsInteger { get; private set; } = isInteger;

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
            IsInteger &= field.IsInteger;
            if (entry.Length * (long)count > Numbers.Length || Numbers.Length == 0)
                Widen(count, field);
            entry.CopyTo(Numbers.AsSpan(row * (Numbers.Length / count)));
        }

        // Earlier rows are shorter where they had no x, or a smaller constellation.
        private void Widen(int count, Field field)
        {
            int before = Numbers.Length / count;
            int width = field.Real.Length;
            var wider = new double[checked(count * width)];
            if (!IsInteger || name == Indices)
                Array.Fill(wider, IsInteger ? -1 : double.NaN);
            for (int row = 0; before > 0 && row < count; row++)
                Numbers.AsSpan(row * before, before).CopyTo(wider.AsSpan(row * width));
            Shape = field.Shape.ToArray();
            Numbers = wider;
        }
    }
}
