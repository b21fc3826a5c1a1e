using Gobmd.Files.Arrays;

namespace Gobmd.Files.Writing;

/// <summary>One named value of a record that is being written: numbers, or a label.</summary>
internal sealed record Field(string Name, Values? Numbers, Label? Label)
{
    public static Field Of(string name, Values numbers) => new(name, numbers, null);

    public static Field Of(string name, double number) => new(name, Values.Scalar(number), null);

    public static Field Of(string name, Label label) => new(name, null, label);

    public static Field Of(string name, string text) => new(name, null, new Label(text, IsNumber: false));
}
