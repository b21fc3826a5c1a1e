using System.Numerics;

namespace Gobmd.Native;

/// <summary>What a caller's detector returned for a batch. In either order each problem's numbers lie together.</summary>
internal sealed class BatchAnswer(Input array, int count)
{
    public int Count => count;

    /// <summary>Whether it holds an array of this shape for each problem, apart from axes of length 1.</summary>
    public bool Fits(int[] each) =>
        array.Text is null && Shape(each).Where(length => length != 1).SequenceEqual(array.Shape.Where(length => length != 1));

    public string ShapeText(int[] each) => string.Join('x', Shape(each));

    /// <summary>One problem's vector or matrix, row after row.</summary>
    public Complex[] Of(int place, int[] each)
    {
        (int rows, int columns) = (each is [int first, _] ? first : 1, each[^1]);
        var numbers = new Complex[rows * columns];
        for (int k = 0; k < numbers.Length; k++)
        {
            int at = place * numbers.Length + (array.IsColumnMajor ? k % columns * rows + k / columns : k);
            numbers[k] = new(array.Real(at), array.IsComplex ? array.Imaginary(at) : 0);
        }
        return numbers;
    }

    private IEnumerable<long> Shape(int[] each) =>
        (array.IsColumnMajor ? each.Append(count) : each.Prepend(count)).Select(length => (long)length);
}
