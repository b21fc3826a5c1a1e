using System.Globalization;

namespace Gobmd.Files.Arrays;

/// <summary>A problem's id, echoed as it was given: as text, or as a number with the same digits.</summary>
internal sealed record Label(string Text, bool IsNumber)
{
    public static Label Of(long position) => new(position.ToString(CultureInfo.InvariantCulture), IsNumber: true);

    public static Label Of(Values number) => new(NumberText.Format(number.Real[0]), double.IsFinite(number.Real[0]));

    public override string ToString() => Text;
}
