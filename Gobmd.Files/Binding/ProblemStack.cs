using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>The one or more problems that a set of variables describes. Shapes are checked before any number is read.</summary>
internal sealed class ProblemStack
{
    private readonly ProblemVariables variables;
    private readonly InputOptions options;
    private readonly StackLayout layout;
    private readonly List<Part> parts = [];

    /// <param name="variables">Those of one record or call.</param>
    /// <param name="options">What the caller knows of them.</param>
    /// <param name="isFile">Whether they are a file's, which may have the name of a key by chance.</param>
    public ProblemStack(ProblemVariables variables, InputOptions options, bool isFile = false)
    {
        this.variables = variables;
        this.options = options;
        Variable channel = variables.Required(Keys.Channel);
        string observed = ObservationKey();
        Variable observation = variables.Required(observed);
        BatchAxis? stated = options.BatchAxis ?? SideIn(variables.Optional(Keys.BatchFirst));
        BatchAxis? preferred = stated is null ? SideIn(variables.Optional(Keys.PreferBatchFirst)) : null;
        if (isFile && !options.Names.ContainsKey(Keys.Tones))
            SetAsideIdleTones(channel, observation, observed, stated, preferred);
        int? tones = ToneCount(channel);
        layout = PartsAxis.Explaining(channel, observation, options.Axes, () => tones is int count
            ? ToneLayout.Of(channel, observation, observed, stated, options.Axes, preferred, count)
            : StackLayout.Of(channel, observation, observed, stated, options.Axes, preferred));
        parts.Add(new Part(Keys.Channel, channel, layout.Channel.Batch));
        parts.Add(new Part(observed, observation, layout.ObservationAxes));
        Func<Variable, string, int[]> scalars = layout.AxesOfScalars, vectors = layout.AxesOfVectors;
        Func<Variable, string, int[]> perRow = observation.Count == Count && Count > 1 ? scalars : vectors;
        Add(observed == Keys.Received ? [] : [Keys.Received, Keys.SampleUpper], perRow);
        Add(options.HasNoise ? [] : [Keys.Sigma, Keys.N0], scalars);
        Add(options.HasNoise ? [] : [Keys.AntennaSigma, Keys.AntennaN0], perRow);
        Add([Keys.Levels, Keys.UnitEnergy], scalars);
        Add(options.Modulation is null ? [Keys.Constellation] : [], vectors);
        Add([Keys.Thresholds, Keys.Prior, Keys.Fixed], vectors);
        Add(tones is null ? [] : [Keys.Tones], scalars);
        Add(tones is null ? [] : [Keys.ToneIndices], layout.Channel.Depth == 1 && Count > 1 ? scalars : vectors);
        Add([Keys.Dither], perRow);
        Add([Keys.Constraints, Keys.ConstraintsLower, Keys.ConstraintsUpper], Shared);
        RequireConstraintsForBounds();
        RequireNoise();
        if (variables.Id is { IsNumeric: true, Text: null } id && id.Count == Count)
            Add([Keys.Id], scalars);
        else if (variables.Id is { Text: null } other && other.Strings?.Count != Count)
            variables.MarkUnused(Keys.Id);
    }

    public int Count => layout.Count;

    /// <inheritdoc cref="StackLayout.Blocks"/>
    public int? Blocks => layout.Blocks;

    /// <summary>The side that the key batchFirst or preferBatchFirst gives.</summary>
    public static BatchAxis? SideIn(Variable? batchFirst) => batchFirst is { IsNumeric: true, Count: 1 }
        ? batchFirst.Read().Real[0] == 0 ? BatchAxis.Last : BatchAxis.First
        : null;

    /// <summary>Tells of each way in which the arrays may be meant otherwise than they are read.</summary>
    public void WarnOfMisreading(Action<string>? warn)
    {
        if (layout.Warning is string shapes)
            warn?.Invoke(shapes);
        if (PartsAxis.WarningFor(layout, variables.Required(ObservationKey()), options.Axes) is string axis)
            warn?.Invoke(axis);
        if (!layout.Channel.Source.IsComplex && WarningForRealChannel() is string form)
            warn?.Invoke(form);
        foreach (Part part in parts)
        {
            if (WarningFor(part) is string warning)
                warn?.Invoke(warning);
        }
    }

    /// <summary>
    /// Reads each problem's numbers in turn, and leaves the checking and building to whoever calls the result.
    /// </summary>
    /// <param name="position">The place of the first problem in its file, from 1: the id of one that has none.</param>
    public IEnumerable<Func<NamedProblem>> Read(long position)
    {
        var shared = new Dictionary<string, Values>(parts.Count);
        List<(string Key, IEnumerator<Values> Slices)> stacked = [];
        foreach (Part part in parts)
        {
            if (part.Axes.Length > 0)
                stacked.Add((part.Key, SlicesOf(part).GetEnumerator()));
            else
                shared[part.Key] = InOrder(part.Key, part.Variable.Read());
        }
        Channel[]? channel = Count > 1 && shared.TryGetValue(Keys.Channel, out Values? H) ? MatricesOf(H) : null;
        using IEnumerator<string>? texts =
            variables.Id is { Text: null, Strings: Strings ids } ? ids.Read().GetEnumerator() : null;
        for (int index = 0; index < Count; index++)
        {
            Dictionary<string, Values> values = stacked.Count == 0 ? shared : new(shared);
            foreach ((string key, IEnumerator<Values> slices) in stacked)
            {
                slices.MoveNext();
                values[key] = InOrder(key, slices.Current);
            }
            Label id = texts?.MoveNext() == true
                ? new Label(texts.Current, isNumber: false)
                : LabelOf(values, index) ?? Label.Of(position + index);
            yield return () => new ProblemBuilder(values, options).Build(id, channel ?? MatricesOf(values[Keys.Channel]));
        }
    }

    private static int[] Shared(Variable variable, string key) => variable.StackAxis is null
        ? []
        : throw new BadInputException($"{key} is given for each problem, but the problems of a stack share their constraints.");

    private Channel[] MatricesOf(Values slice) =>
        layout.Tones is null ? [layout.Channel.ToChannel(slice)] : layout.Channel.ToMatrices(slice);

    private Values InOrder(string key, Values slice) => ToneLayout.IsTransposed(key, layout.Channel) ? slice.Transposed() : slice;

    /// <summary>A workspace may note the tones of the link that its narrowband problems came from.</summary>
    private void SetAsideIdleTones(
        Variable channel, Variable observation, string observed, BatchAxis? stated, BatchAxis? preferred)
    {
        if (variables.HoldsNote(Keys.Tones))
            variables.SetAside(Keys.Tones, "tones takes a number.");
        if (variables.Lacks(Keys.Tones) && variables.Lacks(Keys.ToneIndices))
            return;
        Variable? tones = variables.Optional(Keys.Tones);
        bool standsAlone = variables.Lacks(Keys.ToneIndices) && options.Axes.Count == 0;
        bool isIdle = ToneLayout.IsRuledOut(channel, observation, observed, options.Axes, tones);
        if (!isIdle && standsAlone && tones is not null)
            isIdle = ToneLayout.FitsOnlyNarrowband(channel, observation, observed, stated, preferred, tones);
        if (!isIdle)
            return;
        variables.SetAside(Keys.Tones, $"H and {observed} do not have the axes of an OFDM symbol, and are read as narrowband.");
        variables.SetAside(Keys.ToneIndices, "toneIndices goes with an OFDM symbol.");
    }

    /// <summary>W; null for narrowband problems, which one tone is if H has no axis for it.</summary>
    private int? ToneCount(Variable channel)
    {
        if (options.Axes.Contains(AxisRole.Taps))
            throw new BadInputException("A problem's H is given tone by tone. `axes` taps goes with the channels of a study.");
        bool namesTones = options.Axes.Contains(AxisRole.Tones);
        if (variables.Optional(Keys.Tones) is Variable tones)
            return ToneLayout.CountIn(tones) == 1 && channel.Shape.Length < 3 && !namesTones ? null : ToneLayout.CountIn(tones);
        return namesTones || variables.Optional(Keys.ToneIndices) is not null
            ? throw new BadInputException($"{(namesTones ? "`axes` tones" : "toneIndices")} needs the key tones, their number W.")
            : null;
    }

    private string IntervalKey(bool hasBoth)
    {
        if (!hasBoth)
            throw new BadInputException("sampleLower and sampleUpper go together. An open end is infinite.");
        if ((variables.Optional(Keys.Bins) ?? variables.Optional(Keys.Thresholds)) is Variable rival)
            throw new BadInputException($"sampleLower and sampleUpper take the place of {rival.Name}; give one or the other.");
        return options.TakeSigns
            ? throw new BadInputException("sampleLower and sampleUpper are the observation, so leave `take-signs` out.")
            : Keys.SampleLower;
    }

    private string ObservationKey()
    {
        Variable? lower = variables.Optional(Keys.SampleLower), upper = variables.Optional(Keys.SampleUpper);
        if ((lower ?? upper) is not null)
            return IntervalKey(hasBoth: lower is not null && upper is not null);
        bool hasBins = variables.Optional(Keys.Bins) is not null, hasThresholds = variables.Optional(Keys.Thresholds) is not null;
        if (hasBins && !hasThresholds)
            throw new BadInputException("bins is given, but not the thresholds between them.");
        if (hasThresholds && !hasBins && options.TakeSigns)
            throw new BadInputException("With thresholds, each value of r is put in its bin, so leave `take-signs` out.");
        return hasBins ? Keys.Bins : Keys.Received;
    }

    private void RequireConstraintsForBounds()
    {
        Variable? bound = variables.Optional(Keys.ConstraintsLower) ?? variables.Optional(Keys.ConstraintsUpper);
        if (bound is not null && variables.Optional(Keys.Constraints) is null)
            throw new BadInputException($"{bound.Name} is given, but no constraints for it to bound.");
    }

    private void RequireNoise()
    {
        if (options.HasNoise)
            return;
        Variable? shared = variables.Optional(Keys.Sigma) ?? variables.Optional(Keys.N0);
        Variable? own = variables.Optional(Keys.AntennaSigma) ?? variables.Optional(Keys.AntennaN0);
        if (shared is not null && own is not null)
            throw new BadInputException($"{shared.Name} and {own.Name} both give the noise. Give one.");
        if ((shared ?? own) is not null)
            return;
        Variable? stray = variables.Elsewhere()
            .FirstOrDefault(each => Keys.Match(each.Leaf) is Keys.Sigma or Keys.N0 or Keys.AntennaSigma or Keys.AntennaN0);
        throw new BadInputException(stray is null
            ? "There is no noise level given: add sigma or N0, or use `sigma`, `n0` or `snr-db`."
            : $"There is no noise level beside H. Take the one that lies elsewhere with {stray.AsSetting()}.");
    }

    private string? WarningForRealChannel()
    {
        Modulation? modulation = options.Modulation;
        if (parts.FindIndex(part => part.Key == Keys.Constellation) is >= 0 and int points)
            modulation = Modulation.FromPoints(SlicesOf(parts[points]).First().ToComplex());
        return modulation is { IsGrid: false } && layout.Tones is null
            ? RealForms.WarningFor(layout.Channel.ToChannel(SlicesOf(parts[0]).First()), modulation)
            : null;
    }

    private string? WarningFor(Part part) => part.Key switch
    {
        Keys.Sigma or Keys.N0 when part.Axes.Length > 0 => PerAntenna.WarningForNoise(part.Variable, part.Key, layout),
        Keys.Thresholds when part.Axes is [int axis] => PerAntenna.WarningForThresholds(part.Variable, axis, layout),
        Keys.Constellation when part is { Axes: [_], Variable: { IsReal: true, Shape: [_, 2], StackAxis: null } } =>
            $"constellation ({part.Variable.ShapeText}) is read as real points for each problem. "
            + "If its columns are real and imaginary parts, give it as one complex vector.",
        Keys.Received when options.TakeSigns => OutputLevels.WarningForSigns(part.Variable),
        Keys.Received when HasLevelsAlone() => OutputLevels.WarningForLevels(part.Variable),
        _ => null,
    };

    /// <summary>Whether r alone tells the bins of a converter with several thresholds.</summary>
    private bool HasLevelsAlone() => variables.Optional(Keys.Thresholds) is Variable thresholds
        && variables.Optional(Keys.Bins) is null
        && thresholds.Count > Limits.Count(thresholds.SizesOf(layout.AxesOfVectors(thresholds, Keys.Thresholds)));

    /// <summary>One for each problem, so that the slice of a block comes again for each of its vectors.</summary>
    private IEnumerable<Values> SlicesOf(Part part)
    {
        IEnumerable<Values> slices = part.Variable.SlicesAlong(part.Axes);
        int uses = Count / (int)Limits.Count(part.Variable.SizesOf(part.Axes));
        return uses == 1 ? slices : slices.SelectMany(slice => Enumerable.Repeat(slice, uses));
    }

    private Label? LabelOf(Dictionary<string, Values> values, int index) => variables.Id switch
    {
        { Text: string text } id when Count == 1 => new Label(text, id.Type == "number"),
        { Text: string text } => new Label($"{text}:{index + 1}", isNumber: false),
        _ when values.GetValueOrDefault(Keys.Id) is { Real: [double number] } =>
            new Label(NumberText.Format(number), double.IsFinite(number)),
        _ => null,
    };

    private void Add(ReadOnlySpan<string> keys, Func<Variable, string, int[]> axesOf)
    {
        foreach (string key in keys)
        {
            if (variables.Optional(key) is Variable variable)
                parts.Add(new Part(key, variable, axesOf(variable, key)));
        }
    }

    private readonly record struct Part(string Key, Variable Variable, int[] Axes);
}
