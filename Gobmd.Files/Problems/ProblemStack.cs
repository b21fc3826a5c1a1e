using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Problems;

/// <summary>The one or more problems that a set of variables describes. Shapes are checked before any number is read.</summary>
internal sealed class ProblemStack
{
    private readonly ProblemVariables variables;
    private readonly InputOptions options;
    private readonly StackLayout layout;
    private readonly List<Part> parts = [];

    public ProblemStack(ProblemVariables variables, InputOptions options)
    {
        (this.variables, this.options) = (variables, options);
        Variable channel = variables.Required(Keys.Channel);
        string observed = ObservationKey(variables);
        Variable observation = variables.Required(observed);
        BatchAxis? saved = variables.Optional(Keys.BatchFirst) is { Count: 1 } flag
            ? flag.Read().Real[0] == 0 ? BatchAxis.Last : BatchAxis.First
            : null;
        layout = StackLayout.Of(channel, observation, observed, options.BatchAxis ?? saved);
        parts.Add(new Part(Keys.Channel, channel, layout.ChannelAxis));
        parts.Add(new Part(observed, observation, layout.ObservationAxis));
        Add(options.HasNoise ? [Keys.Levels] : [Keys.Levels, Keys.Sigma, Keys.N0], layout.AxisOfScalars);
        Add([Keys.Thresholds, Keys.Prior, Keys.Fixed], layout.AxisOfVectors);
        Add([Keys.Dither], observation.Count == Count && Count > 1 ? layout.AxisOfScalars : layout.AxisOfVectors);
        Add([Keys.Constraints, Keys.ConstraintsLower, Keys.ConstraintsUpper], (_, _) => null);
        if (variables.Optional(Keys.Constraints) is null
            && (variables.Optional(Keys.ConstraintsLower) ?? variables.Optional(Keys.ConstraintsUpper)) is Variable side)
        {
            throw new BadInputException($"{side.Name} is given, but no constraints for it to bound.");
        }
        if (!options.HasNoise && variables.Optional(Keys.Sigma) is null && variables.Optional(Keys.N0) is null)
            throw new BadInputException("There is no noise level given: add sigma or N0, or use --sigma, --n0 or --snr-db.");
        if (variables.Id is { IsNumeric: true, Text: null } id && id.Count == Count)
            Add([Keys.Id], layout.AxisOfScalars);
        else if (variables.Id is { Text: null })
            variables.MarkUnused(Keys.Id);
    }

    public int Count => layout.Count;

    /// <summary>
    /// Reads each problem's numbers in turn, and leaves the checking and building to whoever calls the result.
    /// </summary>
    /// <param name="position">The place of the first problem in its file, from 1: the id of one that has none.</param>
    public IEnumerable<Func<NamedProblem>> Read(long position)
    {
        Dictionary<string, Values> shared = [];
        Dictionary<string, IEnumerator<Values>> stacked = [];
        foreach (Part part in parts)
        {
            if (part.Axis is int axis)
                stacked[part.Key] = part.Variable.Slices(axis).GetEnumerator();
            else
                shared[part.Key] = part.Variable.Read();
        }
        Channel? channel = shared.TryGetValue(Keys.Channel, out Values? only) && Count > 1
            ? ProblemBuilder.ChannelOf(only)
            : null;
        for (int index = 0; index < Count; index++)
        {
            var values = new Dictionary<string, Values>(shared);
            foreach ((string key, IEnumerator<Values> slices) in stacked)
            {
                slices.MoveNext();
                values[key] = slices.Current;
            }
            Label id = LabelOf(values, index) ?? Label.Of(position + index);
            yield return () => new ProblemBuilder(values, options).Build(id, channel);
        }
    }

    private static string ObservationKey(ProblemVariables variables)
    {
        bool hasBins = variables.Optional(Keys.Bins) is not null;
        if (hasBins && variables.Optional(Keys.Received) is not null)
            throw new BadInputException("Both r and bins are given; a problem has one or the other.");
        if (hasBins != variables.Optional(Keys.Thresholds) is not null)
            throw new BadInputException("thresholds and bins go together, instead of r, but only one of them is given.");
        return hasBins ? Keys.Bins : Keys.Received;
    }

    private Label? LabelOf(Dictionary<string, Values> values, int index) => variables.Id switch
    {
        { Text: string text } id when Count == 1 => new Label(text, id.Type == "number"),
        { Text: string text } => new Label($"{text}:{index + 1}", IsNumber: false),
        _ => values.TryGetValue(Keys.Id, out Values? number) ? Label.Of(number) : null,
    };

    private void Add(string[] keys, Func<Variable, string, int?> axisOf)
    {
        foreach (string key in keys)
        {
            if (variables.Optional(key) is Variable variable)
                parts.Add(new Part(key, variable, axisOf(variable, key)));
        }
    }

    private sealed record Part(string Key, Variable Variable, int? Axis);
}
