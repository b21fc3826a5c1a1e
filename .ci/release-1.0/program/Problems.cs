internal static class Problems
{
    public static readonly double[,] Real = { { 1, 0.2 }, { 0.3, -1 }, { -0.5, 0.7 } };
    public static readonly double[] Signs = [1, -1, -1];
    public static readonly Complex[,] Faded = { { new(1, -0.2), new(0.2, 0.3) }, { new(0.3, 0.1), new(-1, -0.4) } };
    public static readonly Complex[] ComplexSigns = [new(1, -1), new(-1, -1)];
    public static readonly Matrix<double> RealMatrix = Matrix<double>.Build.DenseOfArray(Real);
    public static readonly Matrix<Complex> FadedMatrix = Matrix<Complex>.Build.DenseOfArray(Faded);

    public static DetectionProblem Rich => DetectionProblem
        .Quantized(channel: Channel.From(Real), quantizer: Quantizer.FromThresholds([-1, 0, 1]), bins: [3, 0, 2], Noise.FromN0(1))
        .WithModulation(modulation: Modulation.Qam16).WithDither(dither: [0.1, 0, -0.2])
        .WithPrior(prior: [0.5, -1, 0, 2]).WithFixedSymbols(symbols: [0, 3]);

    public static void Run()
    {
        Channel[] channels = [Channel.From(H: Real), Channel.From(RealMatrix), Channel.From(Faded), Channel.From(FadedMatrix)];
        foreach (Channel H in channels)
        {
            double power = H.SignalPower(Modulation.Qam16);
            Show("channel", H.Rows, H.Columns, H.IsComplex, H.Row(index: 1).ToArray(), H.ToMatrix()[0, 1], power);
        }
        Show("limits", Channel.MaxRows >= 65536, Channel.MaxColumns >= 1024);
        Show("real form", RealForm.Of(matrix: Faded), RealForm.Of(FadedMatrix).Row(2), RealForm.Of(vector: ComplexSigns));
        Show("complex form", RealForm.ToComplex(symbols: [1, -3, 3, -1]));

        Noise[] noises =
        [
            Noise.FromSigma(sigma: 0.5), Noise.FromN0(n0: 0.8), Noise.FromSnrDb(snrDb: 3, signalPower: 2),
            Noise.FromSnrDb(3, H: Real), Noise.FromSnrDb(3, RealMatrix, modulation: Modulation.Qam16), Noise.FromSnrDb(3, Faded),
            Noise.FromSnrDb(3, FadedMatrix), Noise.FromSnrDb(3, Channel.From(Faded), Modulation.Qam64),
        ];
        Show("noise", noises.Select(noise => noise.Sigma), noises[0].N0, noises[0] == Noise.FromN0(0.5));

        foreach (Modulation each in new[] { Modulation.Qpsk, Modulation.Qam16, Modulation.FromLevels(levels: 8) })
        {
            Show(
                $"{each}", each.Name, each.Levels, each.BitsPerDimension, each.MaxAmplitude, each.EnergyPerDimension,
                each.Contains(symbol: 3), each.Slice(value: -4.2), each.Bit(symbol: -1, position: each.BitsPerDimension - 1));
        }
        Quantizer uniform = Quantizer.Uniform(bits: 2, receivedPower: 3);
        Show("quantizer", Quantizer.OneBit.Thresholds, uniform.Thresholds, uniform.Bin(sample: 0.4));

        DetectionProblem rich = Rich;
        Show(
            "problem", rich.Channel.Rows, rich.Bins, rich.BitCount, rich.Dither, rich.FixedSymbols, rich.Modulation,
            rich.Noise.Sigma, rich.Prior, rich.Quantizer.Thresholds, rich.Objective(x: [1, 3]));
        Show("one bit", DetectionProblem.OneBit(Channel.From(Faded), r: ComplexSigns, noises[0]).Bins);
        Throws<ArgumentException>("bad noise", () => Noise.FromSigma(0));
        Throws<ArgumentException>("bad signs", () => DetectionProblem.OneBit(Channel.From(Real), [1.0, -1], noises[0]));
    }
}
