namespace Gobmd.Native;

/// <summary>The warnings of one call. Each kind becomes one value of the reply, and an identifier in MATLAB.</summary>
internal sealed class Warnings
{
    private readonly List<(string Kind, string Text)> given = [];

    public void OfInput(string text) => Add("input", text);

    public void NotProven(string text) => Add("notProven", text);

    public void Add(string kind, string text) => given.Add((kind, text));

    public void Clear() => given.Clear();

    /// <summary>The reply of a call that has ended well.</summary>
    public Reply Done(List<Output> values)
    {
        if (given.Count > 0)
        {
            foreach (IGrouping<string, string> texts in given.GroupBy(warning => warning.Kind, warning => warning.Text))
                values.Add(Output.Warning(texts.Key, string.Join(' ', texts)));
        }
        return new Reply(State.Done, values);
    }
}
