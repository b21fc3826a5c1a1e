using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Containers;

/// <summary>The strings of MATLAB and Octave: matrices of character codes, one string to a row, padded with blanks.</summary>
internal static class CharArray
{
    /// <param name="codes">The matrix, as numbers.</param>
    /// <param name="areBytes">Whether the codes are bytes of UTF-8 and not characters; asked once they are open.</param>
    public static Variable Of(Variable codes, Func<bool> areBytes)
    {
        if (codes.Shape is not [int rows, <= Limits.LabelLength])
            return new Variable(codes.Name, codes.Shape, codes.Type);
        var strings = new Strings(rows, () => codes.Slices(0).Select(row => Decode(row.Real, areBytes()))
            .Select(text => rows > 1 ? text.TrimEnd(' ', '\0') : text));
        try
        {
            if (codes.Objection() is string objection)
                return new Variable(codes.Name, codes.Shape, codes.Type) { WhyUnread = objection, Origin = codes.Origin };
            string? text = rows == 1 ? strings.Read().First() : null;
            return new Variable(codes.Name, codes.Shape, codes.Type) { Strings = strings, Text = text, Origin = codes.Origin };
        }
        // A string can only be a label, so one that is damaged is no reason to refuse the file.
        catch (Exception fault) when (Faults.CauseOf(fault) is not null)
        {
            return new Variable(codes.Name, codes.Shape, codes.Type);
        }
    }

    private static string Decode(double[] codes, bool areBytes) => areBytes
        ? Encoding.UTF8.GetString(Array.ConvertAll(codes, code => (byte)(int)code))
        : string.Concat(codes.Select(
            code => code is > char.MaxValue and <= 0x10FFFF ? char.ConvertFromUtf32((int)code) : $"{(char)code}"));
}
