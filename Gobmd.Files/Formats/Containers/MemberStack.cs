using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Containers;

/// <summary>Equal arrays in a cell array, or in a field of a struct array, as one stack. One member is open at a time.</summary>
internal sealed class MemberStack(Func<int, Variable> memberAt, long memberNumbers)
{
    private (int Index, Parts Parts)? open;

    /// <summary>The members as one variable, if they are numeric arrays of one shape or single strings; otherwise null.</summary>
    public static Variable? Gather(string name, Members members, Func<int, string> pathOf)
    {
        if (members.Count == 0)
            return null;
        Variable first = members.At(0, members.Count == 1 ? name : pathOf(0)).Variable;
        if (members.Count == 1)
            return first.IsNumeric || first.Strings is not null ? first : null;
        IEnumerable<Variable> all = Enumerable.Range(0, members.Count).Select(At);
        if (!first.IsNumeric)
        {
            return !all.All(member => member.Strings?.Count <= 1) ? null : new Variable(name, [members.Count], "strings")
            {
                Strings = new(members.Count, () => all.Select(member => member.Text ?? string.Concat(member.Strings!.Read()))),
            };
        }
        int[] shape = ShapeOf(first);
        bool isComplex = false;
        foreach (Variable member in all)
        {
            if (!member.IsNumeric || !ShapeOf(member).AsSpan().SequenceEqual(shape))
                return null;
            isComplex |= member.IsComplex;
        }
        return new Variable(name, [.. shape, members.Count], $"{first.Type} stack")
        {
            IsComplex = isComplex,
            IsColumnMajor = true,
            StackAxis = shape.Length,
            Open = () => new MemberStack(At, (long)first.Count).Sources(isComplex),
        };

        Variable At(int index) => members.At(index, pathOf(index)).Variable;
    }

    /// <summary>Octave gives a scalar no axes.</summary>
    private static int[] ShapeOf(Variable member) => member.Shape.Length == 0 ? [1, 1] : member.Shape;

    private static Parts ColumnMajor(Variable member) =>
        (member.IsColumnMajor || member.Count == 1 ? member : new Variable(member.Name, member.Read().Transposed())).Open!();

    private Parts Sources(bool isComplex) =>
        new(Source(parts => parts.Real), isComplex ? Source(parts => parts.Imaginary) : null);

    private NumberSource Source(Func<Parts, NumberSource?> partOf) => (start, destination) =>
    {
        for (int count; !destination.IsEmpty; start += count, destination = destination[count..])
        {
            (long index, long offset) = Math.DivRem(start, memberNumbers);
            count = (int)Math.Min(destination.Length, memberNumbers - offset);
            if (open?.Index != index)
                open = ((int)index, ColumnMajor(memberAt((int)index)));
            // A member whose imaginary part is zero is saved as real.
            if (partOf(open.Value.Parts) is NumberSource part)
                part(offset, destination[..count]);
            else
                destination[..count].Clear();
        }
    };
}
