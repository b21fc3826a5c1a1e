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
        Input answer = job.Ask([Output.Of("detector", [], new long[] { index }), .. arrays.ToOutputs()]);
        int users = problems[0].Channel.Columns / 2;
        int bits = problems[0].BitCount;
        bool isUsable = answer.IsComplex ? !soft && Fits(users) : answer.Text is null && Fits(bits);
        if (!isUsable)
        {
            string given = answer.Text is null ? $"a {(answer.IsComplex ? "complex" : "real")} {answer.ShapeText} array" : "text";
            string wanted = soft
                ? $"a coded link needs {string.Join("x", Shape(bits))} real LLRs"
                : $"it must return {string.Join("x", Shape(users))} complex symbols or {string.Join("x", Shape(bits))} real LLRs";
            string order = answer.Shape.Length > 2 ? $" {LlrConvention.Order}" : "";
            throw new BadInputException($"{name} returned {given}, but {wanted}.{order}");
        }
        return [.. problems.Select((problem, b) => answer.IsComplex ? Symbols(answer, b, problem) : Llrs(answer, b, problem))];

        // Either way each problem's numbers lie together.
        long[] Shape(int width) => answer.IsColumnMajor ? [width, problems.Count] : [problems.Count, width];

        bool Fits(int width) => Shape(width).Where(n => n != 1).SequenceEqual(answer.Shape.Where(n => n != 1));
    }

    private Detection Symbols(Input answer, int place, DetectionProblem problem)
    {
        int users = problem.Channel.Columns / 2;
        Modulation modulation = problem.Modulation;
        var x = new int[2 * users];
        for (int j = 0; j < users; j++)
        {
            (double real, double imaginary) = (answer.Real(place * users + j), answer.Imaginary(place * users + j));
            (x[j], x[users + j]) = (modulation.Slice(real), modulation.Slice(imaginary));
            // Slicing in silence would score symbols of another scale, such as unit energy, as errors.
            if (!(Math.Abs(real - x[j]) <= Rounding && Math.Abs(imaginary - x[users + j]) <= Rounding))
            {
                string alphabet = string.Join(", ", Enumerable.Sequence(-modulation.MaxAmplitude, modulation.MaxAmplitude, 2));
                throw new BadInputException(FormattableString.Invariant(
                    $"{name} returned ({real}, {imaginary}), which is no {modulation} symbol: each part is one of {alphabet}."));
            }
        }
        return new Detection(x);
    }

    private Detection Llrs(Input answer, int place, DetectionProblem problem)
    {
        var llr = new double[problem.BitCount];
        for (int bit = 0; bit < llr.Length; bit++)
        {
            llr[bit] = answer.Real(place * llr.Length + bit);
            if (double.IsNaN(llr[bit]))
                throw new BadInputException($"{name} returned NaN for an LLR.");
        }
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
