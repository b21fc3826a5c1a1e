using System.Numerics;
using Gobmd.Files;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Native;

/// <summary>A detector of the caller's, which is asked about each batch.</summary>
/// <param name="name">What the rows call it.</param>
/// <param name="index">Its place among the caller's detectors.</param>
/// <param name="job">The study's.</param>
internal sealed class OwnDetector(string name, int index, Job job) : IBatchDetector
{
    /// <summary>What single precision can leave on an amplitude.</summary>
    private const double Rounding = 1e-5;

    private readonly LlrConvention convention = new(name);
    private bool hasTold;

    public string Name => name;

    /// <summary>Keeps its counts apart from those of a built-in detector of the same name.</summary>
    public string Settings => "own";

    /// <summary>Only its first answer can tell.</summary>
    public bool GivesLlr => true;

    /// <inheritdoc cref="LlrConvention.Warning"/>
    public string? Warning => convention.Warning;

    public IReadOnlyList<Detection> DetectBatch(
        IReadOnlyList<DetectionProblem> problems, bool soft, CancellationToken cancellationToken)
    {
        TellOfWarning();
        var arrays = new TrialArrays(problems.Count);
        foreach (DetectionProblem problem in problems)
            arrays.Add(problem);
        Input given = job.Ask([Output.Of("detector", [], new long[] { index }), .. arrays.ToOutputs()]);
        var answer = new BatchAnswer(given, problems.Count);
        (TrialShape shape, Modulation modulation) = (TrialShape.Of(problems[0]), problems[0].Modulation);
        int[] bits = [problems[0].BitCount];
        if (!soft && answer.Fits(shape.Symbols) && (given.IsComplex || AreRealSymbols(answer, shape, modulation)))
            return [.. problems.Select((_, place) => Symbols(answer.Of(place, shape.Symbols), modulation))];
        // With one bit to a symbol, LLRs may lie as the symbols do.
        int[] llrShape = modulation.BitsPerUser == 1 && !answer.Fits(bits) ? shape.Symbols : bits;
        if (!given.IsComplex && answer.Fits(llrShape))
            return [.. problems.Select((problem, place) => Llrs(answer.Of(place, llrShape), problem))];

        string kind = given.Text is null ? $"a {(given.IsComplex ? "complex" : "real")} {given.ShapeText} array" : "text";
        string wanted = soft
            ? $"a coded link needs {answer.ShapeText(bits)} real LLRs"
            : $"it must return {answer.ShapeText(shape.Symbols)} complex symbols or {answer.ShapeText(bits)} real LLRs";
        string order = given.Shape.Length > 2 ? $" {LlrConvention.Order}" : "";
        throw new BadInputException($"{name} returned {kind}, but {wanted}.{order}");
    }

    /// <summary>MATLAB makes an array of real points real. With two points, LLRs have the same shape.</summary>
    private static bool AreRealSymbols(BatchAnswer answer, TrialShape shape, Modulation modulation) => !modulation.IsGrid
        && Enumerable.Range(0, answer.Count).SelectMany(place => answer.Of(place, shape.Symbols))
            .All(symbol => IndexOf(symbol, modulation) >= 0);

    /// <summary>−1 if it is no point.</summary>
    private static int IndexOf(Complex symbol, Modulation modulation)
    {
        (int nearest, double least, double peak) = (-1, double.PositiveInfinity, 0);
        for (int k = 0; k < modulation.Points.Length; k++)
        {
            Complex point = modulation.Points[k];
            double distance = Math.Max(Math.Abs(point.Real - symbol.Real), Math.Abs(point.Imaginary - symbol.Imaginary));
            peak = Math.Max(peak, Math.Abs(point.Real) + Math.Abs(point.Imaginary));
            if (distance < least)
                (nearest, least) = (k, distance);
        }
        return least <= Rounding * peak ? nearest : -1;
    }

    // Slicing in silence would score symbols of another scale, such as unit energy, as errors.
    private Detection Symbols(Complex[] symbols, Modulation modulation)
    {
        if (!modulation.IsGrid)
        {
            int[] indices = Array.ConvertAll(symbols, symbol => IndexOf(symbol, modulation));
            int stray = indices.IndexOf(-1);
            return stray < 0 ? new(indices) : throw NoSymbol(symbols[stray], modulation, "return points of constellation");
        }
        double[] parts = RealForm.Of(symbols);
        int[] x = Array.ConvertAll(parts, modulation.Slice);
        for (int j = 0; j < x.Length; j++)
        {
            if (!(Math.Abs(parts[j] - x[j]) <= Rounding))
            {
                string alphabet = string.Join(", ", Enumerable.Sequence(-modulation.MaxAmplitude, modulation.MaxAmplitude, 2));
                throw NoSymbol(symbols[j % symbols.Length], modulation, $"each part is one of {alphabet}");
            }
        }
        return new(x);
    }

    private BadInputException NoSymbol(Complex given, Modulation modulation, string rule) => new(FormattableString.Invariant(
        $"{name} returned ({given.Real}, {given.Imaginary}), which is no {modulation} symbol: {rule}."));

    private Detection Llrs(Complex[] numbers, DetectionProblem problem)
    {
        double[] llr = Array.ConvertAll(numbers, number => number.Real);
        if (llr.Contains(double.NaN))
            throw new BadInputException($"{name} returned NaN for an LLR.");
        convention.Add(problem, llr);
        return new Detection([]) { Llr = llr };
    }

    /// <summary>The warning itself comes with the result, which may be hours away.</summary>
    private void TellOfWarning()
    {
        if (hasTold || !convention.IsSettled)
            return;
        hasTold = true;
        if (Warning is string warning)
            job.Tell(warning);
    }
}
