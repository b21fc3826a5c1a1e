using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Writing;

/// <summary>One field of every record, set aside until the last is known: array formats need all the sizes first.</summary>
internal sealed class Column(string name, Stream store)
{
    private const int ExactDigits = 15;

    public string Name => name;

    /// <inheritdoc cref="Field.IsOptional"/>
    public bool IsOptional { get; init; }

    public long Count { get; private set; }

    /// <summary>The shape of the largest entry. Only vectors may differ in length.</summary>
    public int[] Shape { get; private set; } = [];

    public int Width => (int)Limits.Count(Shape);

    public bool IsComplex { get; private set; }

    /// <summary>Whether it holds a label that a double cannot stand for.</summary>
    public bool IsText { get; private set; }

    public bool HasLabels { get; private set; }

    public int LongestText { get; private set; }

    public void Add(Field field)
    {
        // Not disposed: that would flush the store for every record.
        var writer = new BinaryWriter(store, Encoding.Default, leaveOpen: true);
        if (field.Label is Label label)
        {
            HasLabels = true;
            LongestText = Math.Max(LongestText, label.Text.Length);
            IsText |= !label.IsNumber || (label.Text.Length > ExactDigits && !label.Text.Contains('.'));
            writer.Write(label.IsNumber);
            writer.Write(label.Text);
        }
        else
        {
            Values numbers = field.Numbers!;
            Shape = Count == 0 || numbers.Real.Length > Width ? numbers.Shape : Shape;
            IsComplex |= numbers.Imaginary is not null;
            writer.Write(numbers.Real.Length);
            writer.Write(MemoryMarshal.AsBytes(numbers.RealForm().AsSpan()));
        }
        Count++;
    }

    /// <summary>Adds empty entries, for records that lack the field.</summary>
    public void PadTo(long count)
    {
        while (Count < count)
            Add(Field.Of(name, Values.Vector(Array.Empty<double>())));
    }

    public IEnumerable<Label> Labels()
    {
        store.Position = 0;
        using var reader = new BinaryReader(store, Encoding.Default, leaveOpen: true);
        for (long i = 0; i < Count; i++)
            yield return new Label(isNumber: reader.ReadBoolean(), text: reader.ReadString());
    }

    /// <summary>Each entry, with short vectors padded by NaN.</summary>
    public IEnumerable<Values> Numbers() =>
        HasLabels ? Labels().Select(label => Values.Scalar(double.Parse(label.Text, CultureInfo.InvariantCulture))) : Padded();

    private IEnumerable<Values> Padded()
    {
        store.Position = 0;
        using var reader = new BinaryReader(store, Encoding.Default, leaveOpen: true);
        for (long i = 0; i < Count; i++)
        {
            int length = reader.ReadInt32();
            yield return new Values(Shape, Part(length), IsComplex ? Part(length) : null);
        }

        double[] Part(int length)
        {
            var part = new double[Width];
            store.ReadExactly(MemoryMarshal.AsBytes(part.AsSpan(0, length)));
            part.AsSpan(length).Fill(double.NaN);
            return part;
        }
    }
}
