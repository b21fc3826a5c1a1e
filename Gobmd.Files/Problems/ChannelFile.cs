using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Signal;
using Complex = System.Numerics.Complex;

namespace Gobmd.Files.Problems;

/// <summary>A set of channels in a file of any format: one matrix, a stack of them, or the H of each record.</summary>
internal static class ChannelFile
{
    /// <summary>The antennas × users matrices, all finite and of one size. A real matrix gets zero imaginary parts.</summary>
    /// <param name="path">The file, or - for standard input.</param>
    /// <param name="options">The variable's name and the batch axis.</param>
    public static List<Complex[,]> Load(string path, InputOptions options)
    {
        using InputFile file = InputFile.Open(path, options.StandardInput);
        List<Complex[,]> channels = [];
        foreach (Record record in file.Records())
        {
            foreach (Values matrix in InputFile.EachAt(record.Place, Matrices(record, options)))
                channels.Add(InputFile.At($"{record.Place}, channel {channels.Count + 1}", () => ToComplex(matrix, channels)));
        }
        return channels.Count > 0 ? channels : throw new BadInputException($"{file.Name}: It holds no channel.");
    }

    private static IEnumerable<Values> Matrices(Record record, InputOptions options)
    {
        List<Variable> variables = record.Read();
        Variable channel = ProblemVariables.Pick(variables, Keys.Channel, options.Names.GetValueOrDefault(Keys.Channel));
        if (channel.Shape.Length is 0 or > 3 || channel.Count == 0)
            throw new BadInputException($"{channel} must be a matrix, or a stack of them with three axes.");
        Limits.RequireCount(channel.Name, channel.Count, Limits.LoadedNumbers);
        int? axis = channel.Shape.Length < 3 ? null
            : (options.BatchAxis ?? SideInFile(channel, variables) ?? SideByShape(channel, options)) == BatchAxis.First ? 0 : 2;
        StackLayout.RequireSize(channel, axis);
        foreach (Values matrix in axis is null ? [channel.Read()] : channel.Slices(axis.Value))
            yield return matrix;
    }

    /// <summary>The side that the file states, or that its received vectors imply.</summary>
    private static BatchAxis? SideInFile(Variable channel, List<Variable> variables)
    {
        if (ProblemVariables.Find(variables, Keys.BatchFirst) is { IsNumeric: true, Count: 1 } flag)
            return flag.Read().Real[0] == 0 ? BatchAxis.Last : BatchAxis.First;
        return variables.Find(variable => variable.Name == Keys.Received) is { IsNumeric: true, Shape.Length: 2 } received
            ? StackLayout.Of(channel, received, Keys.Received, null).Axis
            : null;
    }

    /// <summary>The format's usual side, said aloud, if it alone gives no more users than antennas.</summary>
    private static BatchAxis SideByShape(Variable channel, InputOptions options)
    {
        (int a, int b, int c) = (channel.Shape[0], channel.Shape[1], channel.Shape[2]);
        string first = $"{a} channels of {b}x{c}", last = $"{c} channels of {a}x{b}";
        if (!(channel.IsColumnMajor ? a >= b && b < c : b >= c && a < b))
        {
            throw new BadInputException(
                $"The shape of {channel} is ambiguous: {first}, or {last}. Say which with --batch-axis first or last.");
        }
        options.Warn?.Invoke(
            $"note: Reading {channel} as {(channel.IsColumnMajor ? last : first)}; --batch-axis overrides.");
        return channel.IsColumnMajor ? BatchAxis.Last : BatchAxis.First;
    }

    private static Complex[,] ToComplex(Values matrix, List<Complex[,]> earlier)
    {
        int rows = matrix.Shape[0], columns = matrix.Real.Length / rows;
        if (earlier is [var first, ..] && (first.GetLength(0), first.GetLength(1)) != (rows, columns))
            throw Require.Fault($"It is {rows}x{columns} and the first is {first.GetLength(0)}x{first.GetLength(1)}.");
        var channel = new Complex[rows, columns];
        for (int i = 0; i < matrix.Real.Length; i++)
        {
            Complex entry = channel[i / columns, i % columns] = new Complex(matrix.Real[i], matrix.Imaginary?[i] ?? 0);
            if (!Complex.IsFinite(entry))
                throw Require.Fault($"It holds {entry} at row {i / columns + 1}, column {i % columns + 1}; it must be finite.");
        }
        return channel;
    }
}
