using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Files.Formats;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Files.Problems;

/// <summary>Reads a set of complex channels of one size, antennas × users, for a study to draw from.</summary>
public static class ChannelFile
{
    /// <summary>From a file of any format: one matrix, a stack or cell array of them, or the H of each record.</summary>
    /// <exception cref="BadInputException">The file is bad or ambiguous.</exception>
    public static Channel[] Read(string path, InputOptions? options = null) => Narrowband(ReadAny(path, options));

    /// <summary>From one matrix or a stack of them in memory.</summary>
    /// <exception cref="BadInputException">The array is bad or ambiguous.</exception>
    public static Channel[] Read(NamedArray channels, InputOptions? options = null) => Narrowband(ReadAny(channels, options));

    /// <summary>From a file: narrowband channels, or wideband ones if the options' axes name tones or taps.</summary>
    /// <exception cref="BadInputException">The file is bad or ambiguous.</exception>
    public static LinkData ReadAny(string path, InputOptions? options = null)
    {
        options ??= InputOptions.Default;
        using InputFile file = Inputs.Open(path, options);
        var set = new ChannelSet(options);
        foreach (Record record in file.Records())
            Gather(set, record, options);
        if (!set.HasComplex)
            PartFiles.WarnOfPartner(file.Name, options);
        return Grouped(set.Finish($"{file.Name}: "), set.Depth, options);
    }

    /// <summary>From memory: narrowband channels, or wideband ones if the options' axes name tones or taps.</summary>
    /// <exception cref="BadInputException">The array is bad or ambiguous.</exception>
    public static LinkData ReadAny(NamedArray channels, InputOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(channels);
        options ??= InputOptions.Default;
        var set = new ChannelSet(options);
        Gather(set, new Record(channels.Variable.Name, () => [channels.Variable]), options);
        return Grouped(set.Finish(""), set.Depth, options);
    }

    private static Channel[] Narrowband(LinkData data) =>
        [.. data.Channels ?? throw new BadInputException("Channels with tones or taps are read by ChannelFile.ReadAny.")];

    private static LinkData Grouped(Channel[] matrices, int depth, InputOptions options) =>
        options.Axes.Contains(AxisRole.Tones) ? new() { Responses = [.. matrices.Chunk(depth)] }
        : options.Axes.Contains(AxisRole.Taps) ? new() { Taps = [.. matrices.Chunk(depth)] }
        : new() { Channels = matrices };

    private static void Gather(ChannelSet set, Record record, InputOptions options)
    {
        List<Variable> variables = Faults.At(record.Place, record.Read);
        bool isFirstWithTones = set.Count == 0 && options.Axes.Contains(AxisRole.Tones);
        if (isFirstWithTones && variables.Exists(variable => Keys.Match(variable.Leaf) == Keys.ToneIndices))
        {
            options.Warn?.Invoke($"{record.Place}: A study does not use {Keys.ToneIndices}. It takes the matrices as those of "
                + "neighbouring tones around 0, in rising order of frequency.");
        }
        foreach (Func<Channel> matrix in Faults.EachAt(record.Place, set.Matrices(variables)))
            Faults.At($"{record.Place}, channel {set.Count / set.Depth + 1}", () => set.Add(matrix()));
    }
}
