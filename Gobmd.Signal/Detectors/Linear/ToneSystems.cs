using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// The normal equations of y = ΩHx on an OFDM symbol, where Ω has one weight for each antenna. They fall apart into a small
/// system for each tone, whose unknowns are the coordinates of <see cref="RealSymbols"/>.
/// </summary>
internal sealed class ToneSystems
{
    private readonly ToneChannel channel;
    private readonly Complex[] axes;
    private readonly Vector256<double>[] weights;
    private readonly double[] matched;

    // One tone's ΩH, column after column.
    private readonly Complexes[] columns;

    /// <param name="channel">H.</param>
    /// <param name="symbols">The unknowns.</param>
    /// <param name="antennaWeights">Ω.</param>
    /// <param name="readings">Times the gain of its antenna, each is an entry of y. They are overwritten.</param>
    /// <param name="readingGains">For each antenna.</param>
    [MethodImpl(Compile.Hot)]
    public ToneSystems(
        ToneChannel channel, RealSymbols symbols, double[] antennaWeights, double[] readings, double[] readingGains)
    {
        this.channel = channel;
        axes = symbols.Axes;
        double[] padded = [.. antennaWeights, 0, 0, 0];
        weights = new Vector256<double>[padded.Length / Complexes.Count];
        for (int block = 0; block < weights.Length; block++)
            weights[block] = Vector256.Create(padded, block * Complexes.Count);
        columns = new Complexes[channel.Users * weights.Length];

        for (int start = 0; start < readings.Length; start += readingGains.Length)
        {
            for (int antenna = 0; antenna < readingGains.Length; antenna++)
                readings[start + antenna] *= readingGains[antenna] * antennaWeights[antenna];
        }
        matched = new double[channel.Columns];
        channel.ApplyTransposed(readings, matched);
    }

    /// <summary>What a solver makes of each tone's AᵀA and Aᵀy, which it may overwrite, in the order of the whole x.</summary>
    [MethodImpl(Compile.Hot)]
    public T[] Solve<T>(Func<double[][], double[], T[]> solver, bool needsOnlyDiagonal = false)
    {
        int users = channel.Users, streams = channel.Columns / 2, size = axes.Length * users;
        double[][] gram = Dense.Matrix(size, size);
        var right = new double[size];
        var all = new T[axes.Length * streams];
        for (int first = 0; first < streams; first += users)
        {
            SetGram(first, gram, needsOnlyDiagonal);
            for (int k = 0; k < size; k++)
            {
                (int axis, int user) = Math.DivRem(k, users);
                right[k] = axes[axis].Real * matched[first + user] + axes[axis].Imaginary * matched[streams + first + user];
            }
            T[] found = solver(gram, right);
            for (int axis = 0; axis < axes.Length; axis++)
                Array.Copy(found, axis * users, all, axis * streams + first, users);
        }
        return all;
    }

    [MethodImpl(Compile.Hot)]
    private void SetGram(int firstStream, double[][] gram, bool onlyDiagonal)
    {
        int users = channel.Users, blocks = weights.Length;
        for (int block = 0; block < blocks; block++)
        {
            ReadOnlySpan<Complexes> responses = channel.Block(block * Complexes.Count).Slice(firstStream, users);
            for (int user = 0; user < users; user++)
                columns[user * blocks + block] = new(responses[user].Re * weights[block], responses[user].Im * weights[block]);
        }
        for (int u = 0; u < users; u++)
        {
            for (int v = onlyDiagonal ? u : 0; v <= u; v++)
            {
                Complex inner = Inner(columns.AsSpan(u * blocks, blocks), columns.AsSpan(v * blocks, blocks));
                for (int k = 0; k < axes.Length; k++)
                {
                    Complex turned = Complex.Conjugate(axes[k]) * inner;
                    for (int l = 0; l < axes.Length; l++)
                        gram[k * users + u][l * users + v] = gram[l * users + v][k * users + u] = (turned * axes[l]).Real;
                }
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    private static Complex Inner(ReadOnlySpan<Complexes> left, ReadOnlySpan<Complexes> right)
    {
        Complexes sums = default;
        for (int k = 0; k < left.Length; k++)
            sums += left[k].Against(right[k]);
        return new(ToneArithmetic.Total(sums.Re), ToneArithmetic.Total(sums.Im));
    }
}
