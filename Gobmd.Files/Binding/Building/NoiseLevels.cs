using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>Noise that is given as sigma, as N0, or as both if they agree.</summary>
internal static class NoiseLevels
{
    /// <summary>Loose enough for sigma and N0 that were both saved in single precision.</summary>
    private const double Agreement = 1e-6;

    /// <summary>From one number under each key, or none.</summary>
    public static Noise Shared(double[] sigmas, double[] variances)
    {
        if (sigmas is not [double sigma])
            return Noise.FromN0(variances[0]);
        Noise noise = Noise.FromSigma(sigma);
        if (variances is [double n0] && !Agree(noise, n0))
        {
            throw Require.Fault(
                $"sigma and N0 disagree: sigma = {sigma} means N0 = 2 sigma^2 = {noise.N0}, but N0 is {n0}. Give one.");
        }
        return noise;
    }

    /// <summary>A level for each antenna or row; empty if neither key has any.</summary>
    public static Noise[] OfAntennas(double[] sigmas, double[] variances, IChannelOperator channel)
    {
        Noise[] first = Checked(Keys.AntennaSigma, sigmas, Noise.FromSigma, channel);
        Noise[] second = Checked(Keys.AntennaN0, variances, Noise.FromN0, channel);
        for (int i = 0; i < Math.Max(first.Length, second.Length) && first.Length > 0 && second.Length > 0; i++)
        {
            if (!Agree(first[i % first.Length], second[i % second.Length].N0))
                throw Require.Fault($"antennaSigma and antennaN0 disagree at {Require.Entry(i)}: N0 = 2 sigma^2. Give one.");
        }
        return first.Length > 0 ? first : second;
    }

    private static bool Agree(Noise noise, double n0) => Math.Abs(n0 - noise.N0) <= Agreement * noise.N0;

    private static Noise[] Checked(string key, double[] numbers, Func<double, Noise> read, IChannelOperator channel)
    {
        if (numbers.Length == 0)
            return [];
        int bad = Array.FindIndex(numbers, number => !(number > 0 && double.IsFinite(number)));
        if (bad >= 0)
            throw Require.Fault($"{key} holds {numbers[bad]} at {Require.Entry(bad)}; it must be positive and finite.");
        if (channel is Channel { IsComplex: false } matrix && 2 * numbers.Length == matrix.Rows && RealForms.Fits(matrix))
            numbers = [.. numbers, .. numbers];
        if (numbers.Length != channel.Rows)
            Require.OnePer(numbers.Length, key, channel.Antennas, "antennas");
        return Array.ConvertAll(numbers, read.Invoke);
    }
}
