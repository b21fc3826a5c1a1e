using Gobmd.Files.Arrays;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Files.Writing;

/// <summary>A drawn problem as a record.</summary>
public static class ProblemRecord
{
    /// <summary>The problem under the keys that it is read by, as complex arrays, with the symbols that were sent.</summary>
    public static Field[] Of(long number, Transmission drawn)
    {
        ArgumentNullException.ThrowIfNull(drawn);
        DetectionProblem problem = drawn.Problem;
        List<Field> record = [Field.Of(Keys.Id, Label.Of(number)), Field.Of(Keys.Sigma, problem.Noise.Sigma)];
        if (problem.Modulation != Modulation.Qpsk)
            record.Add(Field.Of(Keys.Levels, problem.Modulation.Levels));
        record.Add(Field.Of(Keys.Channel, ComplexForm(problem.Channel)));
        if (problem.Quantizer.IsSign)
        {
            record.Add(Field.Of(Keys.Received, Values.FromRealForm([.. problem.Bins.Select(bin => 2.0 * bin - 1)])));
        }
        else
        {
            record.Add(Field.Of(Keys.Thresholds, Values.Vector([.. problem.Quantizer.Thresholds])));
            record.Add(Field.Of(Keys.Bins, Values.FromRealForm(Values.Vector(problem.Bins.AsSpan()).Real)));
        }
        if (!problem.Prior.IsEmpty)
            record.Add(Field.Of(Keys.Prior, problem.Prior.ToArray()));
        if (!problem.FixedSymbols.IsEmpty)
            record.Add(Field.Of(Keys.Fixed, Values.FromRealForm(Values.Vector(problem.FixedSymbols.AsSpan()).Real)));
        if (!problem.Dither.IsEmpty)
            record.Add(Field.Of(Keys.Dither, Values.FromRealForm([.. problem.Dither])));
        return [.. record, Field.Of(Keys.Sent, Values.FromRealForm(Values.Vector(drawn.Sent).Real))];
    }

    /// <summary>The left half of the real form is the real part above the imaginary part.</summary>
    private static Values ComplexForm(Channel channel)
    {
        int columns = channel.Columns / 2;
        var left = new double[channel.Rows * columns];
        for (int i = 0; i < channel.Rows; i++)
            channel.Row(i)[..columns].CopyTo(left.AsSpan(i * columns));
        return Values.FromRealForm(left) with { Shape = [channel.Rows / 2, columns] };
    }
}
