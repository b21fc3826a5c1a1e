using System.Globalization;

namespace Gobmd.Files;

/// <summary>A problem's id, echoed as it was given: as text, or as a number with the same digits.</summary>
public sealed record Label
{
    internal Label(string text, bool isNumber)
    {
        Text = text;
        IsNumber = isNumber;
    }

    internal string Text { get; }

    internal bool IsNumber { get; }

    /// <summary>The id of a problem that has only its position, from 1.</summary>
    public static Label Of(long position) => new(position.ToString(CultureInfo.InvariantCulture), isNumber: true);

    /// <inheritdoc/>
    public override string ToString() => Text;
}
