using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Files.Formats;
using Gobmd.Signal;

namespace Gobmd.Files.Problems;

/// <summary>Reads a set of complex channels of one size, antennas × users, for a study to draw from.</summary>
public static class ChannelFile
{
    /// <summary>From a file of any format: one matrix, a stack or cell array of them, or the H of each record.</summary>
    /// <exception cref="BadInputException">The file is bad or ambiguous.</exception>
    public static Channel[] Read(string path, InputOptions? options = null)
    {
        options ??= InputOptions.Default;
        using InputFile file = Inputs.Open(path, options);
        var set = new ChannelSet(options);
        foreach (Record record in file.Records())
            Gather(set, record);
        if (!set.HasComplex)
            PartFiles.WarnOfPartner(file.Name, options);
        return set.Finish($"{file.Name}: ");
    }

    /// <summary>From one matrix or a stack of them in memory.</summary>
    /// <exception cref="BadInputException">The array is bad or ambiguous.</exception>
    public static Channel[] Read(NamedArray channels, InputOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(channels);
        var set = new ChannelSet(options ?? InputOptions.Default);
        Gather(set, new Record(channels.Variable.Name, () => [channels.Variable]));
        return set.Finish("");
    }

    private static void Gather(ChannelSet set, Record record)
    {
        foreach (Func<Channel> matrix in Faults.EachAt(record.Place, set.Matrices(Faults.At(record.Place, record.Read))))
            Faults.At($"{record.Place}, channel {set.Count + 1}", () => set.Add(matrix()));
    }
}
