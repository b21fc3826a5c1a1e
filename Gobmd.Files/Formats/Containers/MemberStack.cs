using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Containers;

/// <summary>Equal arrays in a cell array, a struct array or several groups, as one stack. One is open at a time.</summary>
internal sealed class MemberStack(Func<int, Parts> openMember, long memberNumbers)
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
        return Of(name, members.Count, index => members.At(index, pathOf(index)).Variable, isLast: true, isMatched: false);
    }

    /// <summary>The same for the matches of a pattern, along the last axis or the first.</summary>
    public static Variable? OfMatches(string name, List<Variable> matches, bool isLast) =>
        Of(name, matches.Count, index => matches[index], isLast, isMatched: true);

    private static Variable? Of(string name, int count, Func<int, Variable> memberAt, bool isLast, bool isMatched)
    {
        Variable first = memberAt(0);
        IEnumerable<Variable> all = Enumerable.Range(0, count).Select(memberAt);
        int[] shape = ShapeOf(first);
        bool isComplex = false, hasOrigin = false;
        foreach (Variable member in all)
        {
            bool fits = first.IsNumeric
                ? member.IsNumeric && ShapeOf(member).AsSpan().SequenceEqual(shape)
                : member.Strings?.Count <= 1 || member.Text is not null;
            if (!fits)
                return null;
            isComplex |= member.IsComplex;
            hasOrigin |= member.Origin is not null;
        }
        Func<IEnumerable<OtherFile>>? origin = hasOrigin ? OtherFile.Union(all.Select(member => member.Origin)) : null;
        if (!first.IsNumeric)
        {
            return new Variable(name, [count], "strings")
            {
                Strings = new(count, () => all.Select(member => member.Text ?? string.Concat(member.Strings!.Read()))),
                Origin = origin,
            };
        }
        return new Variable(name, isLast ? [.. shape, count] : [count, .. shape], $"{first.Type} stack")
        {
            IsComplex = isComplex,
            IsColumnMajor = isLast,
            StackAxis = isLast ? shape.Length : 0,
            IsMatched = isMatched,
            Caveat = first.Caveat,
            Origin = origin,
            Open = () => new MemberStack(index => memberAt(index).OpenInOrder(isLast), (long)first.Count).Sources(isComplex),
        };
    }

    /// <summary>Octave gives a scalar no axes.</summary>
    private static int[] ShapeOf(Variable member) => member.Shape.Length == 0 ? [1, 1] : member.Shape;

    private Parts Sources(bool isComplex) =>
        new(Source(parts => parts.Real), isComplex ? Source(parts => parts.Imaginary) : null);

    private NumberSource Source(Func<Parts, NumberSource?> partOf) => (start, destination) =>
    {
        for (int count; !destination.IsEmpty; start += count, destination = destination[count..])
        {
            (long index, long offset) = Math.DivRem(start, memberNumbers);
            count = (int)Math.Min(destination.Length, memberNumbers - offset);
            if (open?.Index != index)
                open = ((int)index, openMember((int)index));
            // A member whose imaginary part is zero is saved as real.
            if (partOf(open.Value.Parts) is NumberSource part)
                part(offset, destination[..count]);
            else
                destination[..count].Clear();
        }
    };
}
