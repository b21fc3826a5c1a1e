using System.Runtime.CompilerServices;
using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Floor;

/// <summary>
/// Makes the shortlist on which one symbol is decided. It hides with it those whose values would give it away most: the unsure
/// ones whose columns are coupled to its own. It knows only what the receiver sees, so it cannot peek.
/// </summary>
internal sealed class Shortlister
{
    // Chances are the beliefs to this power, since an error tends to come with others that the beliefs find unlikely.
    private const double Tempering = 0.7;

    // A symbol joins the group only if the list then still holds what was sent with this chance.
    private const double Coverage = 0.97;

    // A candidate is not worth scoring if a full list of its like would have less than this chance.
    private const double Tail = 0.01;

    // The centre keeps its two likeliest levels, and all within this much of the likeliest's logarithm.
    private const double CentreCost = 7;

    private const int MostHidden = 32, MostMisfits = 3;

    private readonly DetectionProblem problem;
    private readonly Beliefs beliefs;
    private readonly Alphabet alphabet;
    private readonly int[] guess;
    private readonly double[] chances, variances, rowWeights, column;

    [MethodImpl(Compile.Hot)]
    public Shortlister(Beliefs beliefs)
    {
        this.beliefs = beliefs;
        problem = beliefs.Problem;
        alphabet = problem.Alphabet;
        guess = beliefs.Likeliest();
        chances = Array.ConvertAll(beliefs.Costs, cost => Math.Exp(-Tempering * cost));
        variances = new double[problem.Operator.Columns];
        for (int j = 0; j < guess.Length; j++)
            Weigh(j);
        Observation seen = problem.Observation;
        column = GC.AllocateUninitializedArray<double>(seen.Count);
        rowWeights = GC.AllocateUninitializedArray<double>(seen.Count);
        for (int i = 0; i < rowWeights.Length; i++)
            rowWeights[i] = beliefs.RowWeights[i] / (seen.NoiseRatio(i) * seen.NoiseRatio(i) * seen.Noise.Sigma);
    }

    /// <summary>A list of about so many candidates at most, whose first hidden symbol is this one.</summary>
    public Shortlist Around(int centre, int most)
    {
        int[] rivals = LikelyLevels(centre);
        List<int> hidden = [centre];
        List<Candidate> others = [new(1, null)];
        int misfits = 0;
        foreach (int j in ByCoupling(centre))
        {
            List<Candidate> longer = Extend(others, j, Math.Max(most / rivals.Length, 1));
            if (longer.Sum(each => each.Chance) >= Coverage && longer.Exists(each => each.Changes?.Entry == j))
            {
                others = longer;
                hidden.Add(j);
            }
            else if (++misfits == MostMisfits)
            {
                break;
            }
        }
        Change?[] candidates = [.. others.SelectMany(other => rivals.Select(level => With(other.Changes, centre, level)))];
        return new([.. hidden], guess, candidates);
    }

    // Scales a symbol's chances to add up to 1, and finds the variances of its coordinates.
    private void Weigh(int j)
    {
        Span<double> own = chances.AsSpan(j * alphabet.Size, alphabet.Size);
        Dense.Scale(own, 1 / DoubleKernels.SumOfSizes(own));
        for (int part = 0; part < alphabet.Dimensions; part++)
        {
            ReadOnlySpan<double> places = alphabet.Coordinates(part);
            double mean = DoubleKernels.Dot(own, places);
            for (int level = 0; level < own.Length; level++)
                variances[j + part * guess.Length] += own[level] * (places[level] - mean) * (places[level] - mean);
        }
    }

    private int[] LikelyLevels(int j) =>
    [
        .. Enumerable.Range(0, alphabet.Size).OrderBy(level => beliefs.Of(j)[level])
            .TakeWhile((level, place) => place < 2 || beliefs.Of(j)[level] < CentreCost),
    ];

    // The other symbols, by what each adds to the centre's uncertainty: its variance times the square of their coupling.
    [MethodImpl(Compile.Hot)]
    private int[] ByCoupling(int centre)
    {
        double[] shares = new double[guess.Length], coupling = new double[variances.Length];
        for (int k = centre; k < coupling.Length; k += guess.Length)
        {
            problem.Operator.CopyColumn(k, column);
            DoubleKernels.Multiply(column, rowWeights);
            Array.Clear(coupling);
            problem.Operator.ApplyTransposed(column, coupling);
            Dense.Scale(coupling, 1 / problem.LeastSigma);
            DoubleKernels.Multiply(coupling, coupling);
            DoubleKernels.Multiply(coupling, variances);
            for (int first = 0; first < coupling.Length; first += shares.Length)
                DoubleKernels.AddScaled(shares, 1, coupling.AsSpan(first));
        }
        shares[centre] = 0;
        IEnumerable<int> coupled = Enumerable.Range(0, shares.Length).Where(j => shares[j] > 0);
        return [.. coupled.OrderByDescending(j => shares[j]).Take(MostHidden)];
    }

    // The likeliest ways to go on from these candidates with one more symbol.
    [MethodImpl(Compile.Hot)]
    private List<Candidate> Extend(List<Candidate> candidates, int j, int most)
    {
        List<Candidate> longer = [];
        foreach ((double chance, Change? changes) in candidates)
        {
            for (int level = 0; level < alphabet.Size; level++)
            {
                double joint = chance * chances[j * alphabet.Size + level];
                if (joint * most > Tail)
                    longer.Add(new(joint, With(changes, j, level)));
            }
        }
        if (longer.Count > most)
        {
            longer.Sort();
            longer.RemoveRange(most, longer.Count - most);
        }
        return longer;
    }

    private Change? With(Change? changes, int j, int level) =>
        alphabet.Symbol(level) == guess[j] ? changes : new(j, alphabet.Symbol(level), changes);

    // They sort likeliest first.
    private readonly record struct Candidate(double Chance, Change? Changes) : IComparable<Candidate>
    {
        public int CompareTo(Candidate other) => other.Chance.CompareTo(Chance);
    }
}
