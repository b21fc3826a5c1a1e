using System.Numerics;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Wideband;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Support;

/// <summary>Links from their flags, and their problems as complex matrices.</summary>
internal static class Links
{
    /// <summary>Neither centred nor circular.</summary>
    public static readonly Modulation Skewed = Modulation.FromPoints([new(0, 0), new(3, 1), new(1, 1.5), new(4.5, 2)]);

    public static Link Read(string flags, LinkData data = default)
    {
        var values = new SettingValues(LinkSettings.All);
        foreach (string[] words in flags.Split("--").Skip(1).Select(flag => flag.Trim().Split(' ')))
            values.Set(words[0], words.ElementAtOrDefault(1) ?? "true");
        return LinkSettings.ReadWith(values, data);
    }

    /// <summary>H_d for each used tone, or the one H of a narrowband problem.</summary>
    public static Matrix<Complex>[] Responses(DetectionProblem problem)
    {
        if (ToneResponses.Of(problem) is not { } tones)
        {
            Channel real = problem.Channel;
            int half = real.Rows / 2;
            return [CreateMatrix.Dense(half, real.Columns / 2, (a, u) => new Complex(real.Row(a)[u], real.Row(half + a)[u]))];
        }
        var entries = new Complex[tones.ToneIndices.Length * tones.Antennas * tones.Users];
        tones.CopyTo(entries);
        return [.. entries.Chunk(tones.Antennas * tones.Users)
            .Select(rows => Matrix<Complex>.Build.DenseOfRowMajor(tones.Antennas, tones.Users, rows))];
    }

    public static Complex[] Symbols(Modulation modulation, int[] x) =>
        modulation.IsGrid ? RealForm.ToComplex(x) : Array.ConvertAll(x, index => modulation.Points[index]);

    /// <summary>Channels of so many matrices each, with a common part and unequal users.</summary>
    public static Channel[][] RandomSet(int count, int length, int antennas, int users)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, length).Select(Matrix).ToArray())];

        Channel Matrix(int k) => Channel.From(
            CreateMatrix.Dense(antennas, users, (_, u) => 1e-3 * (u + 1) / (k + 1) * new Complex(Draw() + 0.4, Draw())));

        double Draw() => random.NextDouble() - 0.5;
    }
}
