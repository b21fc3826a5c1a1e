using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Propagation;

/// <summary>
/// The covariance on an OFDM symbol. All samples of an antenna share a weight, so the DFT drops out of AᵀWA and each tone is
/// inverted alone. Each lane of a vector holds one tone of a batch.
/// </summary>
internal sealed unsafe class ToneCovariance<T> : ICovariance
    where T : struct, ILanes<T>
{
    private readonly int antennas, users, used, batches;

    // The order of a tone's matrix: the users' real parts, then their imaginary parts.
    private readonly int order;
    private readonly AlignedBlock memory;

    // For each batch, user and antenna, H_d/σ: a vector of real parts and one of imaginary parts. Lanes past the last tone are 0.
    private readonly float* responses;

    // For each batch, Σ: a vector for each entry, row after row.
    private readonly float* inverses;
    private readonly float* weighted, variances, operand;
    private int tones;

    public ToneCovariance(ToneChannel channel)
    {
        antennas = channel.Antennas;
        users = channel.Users;
        used = channel.Plan.Used.Length;
        order = 2 * users;
        batches = (used + T.Count - 1) / T.Count;
        memory = new AlignedBlock(
            checked((batches * order * (antennas + order) + 3 * antennas + order) * T.Count + 5 * Lanes.Padding));
        responses = memory.Take(batches * order * antennas * T.Count);
        inverses = memory.Take(batches * order * order * T.Count);
        weighted = memory.Take(2 * antennas * T.Count);
        variances = memory.Take(antennas * T.Count);
        operand = memory.Take(order * T.Count);
    }

    public int Groups => antennas;

    [MethodImpl(Compile.Hot)]
    public void Load(DetectionProblem problem)
    {
        var channel = (ToneChannel)problem.Operator;
        tones = channel.Plan.Tones;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ReadOnlySpan<Complexes> block = channel.Block(antenna);
            double scale = 1 / problem.Observation[antenna].Sigma;
            for (int d = 0, lane = antenna % Complexes.Count; d < used; d++)
            {
                float* to = Response(d / T.Count, 0) + 2 * antenna * T.Count + d % T.Count;
                for (int user = 0; user < users; user++, to += 2 * antennas * T.Count)
                {
                    ref readonly Complexes entry = ref block[d * users + user];
                    to[0] = (float)(entry.Re[lane] * scale);
                    to[T.Count] = (float)(entry.Im[lane] * scale);
                }
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    public void Factor(
        ReadOnlySpan<float> weights, Span<float> precisions, Span<float> symbolVariances, Span<float> sampleVariances)
    {
        new Span<float>(variances, antennas * T.Count).Clear();
        for (int batch = 0; batch < batches; batch++)
        {
            float* matrix = Inverse(batch);
            SetGram(batch, weights);
            AddPrecisions(batch, precisions);
            Invert(matrix);
            for (int k = 0; k < order; k++)
            {
                for (int lane = 0; lane < LanesIn(batch); lane++)
                    symbolVariances[Column(batch, k, lane)] = Entry(matrix, k, k)[lane];
            }
            AddSampleVariances(batch);
        }
        for (int antenna = 0; antenna < antennas; antenna++)
            sampleVariances[antenna] = Math.Max(T.Sum(T.Load(variances + antenna * T.Count)), 0) / (2 * tones);
    }

    [MethodImpl(Compile.Hot)]
    public void Multiply(Span<double> vector)
    {
        float* product = weighted;
        for (int batch = 0; batch < batches; batch++)
        {
            for (int k = 0; k < order; k++)
            {
                for (int lane = 0; lane < LanesIn(batch); lane++)
                    operand[k * T.Count + lane] = (float)vector[Column(batch, k, lane)];
            }
            for (int k = 0; k < order; k++)
            {
                T sum = 0f;
                for (int l = 0; l < order; l++)
                    sum = T.MultiplyAdd(T.Load(Entry(Inverse(batch), k, l)), T.Load(operand + l * T.Count), sum);
                T.Store(product, sum);
                for (int lane = 0; lane < LanesIn(batch); lane++)
                    vector[Column(batch, k, lane)] = product[lane];
            }
        }
    }

    // The real form of HᴴWH.
    [MethodImpl(Compile.Hot)]
    private void SetGram(int batch, ReadOnlySpan<float> weights)
    {
        float* matrix = Inverse(batch);
        for (int u = 0; u < users; u++)
        {
            float* own = Response(batch, u);
            for (nint k = 0; k < 2 * antennas; k++)
                T.Store(weighted + k * T.Count, T.Load(own + k * T.Count) * weights[(int)(k >> 1)]);
            for (int v = 0; v <= u; v++)
            {
                T reRe = 0f, imIm = 0f, reIm = 0f, imRe = 0f;
                float* left = weighted, right = Response(batch, v);
                for (nint count = antennas; count > 0; count--, left += 2 * T.Count, right += 2 * T.Count)
                {
                    T a = T.Load(left), b = T.Load(left + T.Count), c = T.Load(right), d = T.Load(right + T.Count);
                    reRe = T.MultiplyAdd(a, c, reRe);
                    imIm = T.MultiplyAdd(b, d, imIm);
                    reIm = T.MultiplyAdd(a, d, reIm);
                    imRe = T.MultiplyAdd(b, c, imRe);
                }
                T imaginary = u == v ? 0f : reIm - imRe;
                SetPair(matrix, u, v, reRe + imIm);
                SetPair(matrix, users + u, users + v, reRe + imIm);
                SetPair(matrix, users + u, v, imaginary);
                SetPair(matrix, u, users + v, 0f - imaginary);
            }
        }
    }

    // Leaves Λ in the operand too. Lanes past the last tone get the identity.
    [MethodImpl(Compile.Hot)]
    private void AddPrecisions(int batch, Span<float> precisions)
    {
        for (int k = 0; k < order; k++)
        {
            float* diagonal = Entry(Inverse(batch), k, k), own = operand + k * T.Count;
            T.Store(own, 1f);
            for (int lane = 0; lane < LanesIn(batch); lane++)
            {
                ref float precision = ref precisions[Column(batch, k, lane)];
                own[lane] = precision = Math.Max(precision, order * ICovariance.LeastShare * diagonal[lane]);
            }
            T.Store(diagonal, T.Load(diagonal) + T.Load(own));
        }
    }

    // Gauss–Jordan elimination in place. No true pivot is below its entry of Λ, so only rounding can meet that floor.
    [MethodImpl(Compile.Hot)]
    private void Invert(float* matrix)
    {
        nint length = order * T.Count;
        for (int k = 0; k < order; k++)
        {
            float* pivotRow = Entry(matrix, k, 0);
            T scale = 1f / T.Max(T.Load(Entry(matrix, k, k)), T.Load(operand + k * T.Count));
            T.Store(Entry(matrix, k, k), 1f);
            for (nint l = 0; l < length; l += T.Count)
                T.Store(pivotRow + l, T.Load(pivotRow + l) * scale);
            for (int i = 0; i < order; i++)
            {
                if (i == k)
                    continue;
                float* row = Entry(matrix, i, 0);
                T factor = 0f - T.Load(row + k * T.Count);
                T.Store(row + k * T.Count, 0f);
                for (nint l = 0; l < length; l += T.Count)
                    T.Store(row + l, T.MultiplyAdd(factor, T.Load(pivotRow + l), T.Load(row + l)));
            }
        }
    }

    // hChᴴ for each antenna's row h of H_d, where C is the complex covariance of the tone's symbols.
    [MethodImpl(Compile.Hot)]
    private void AddSampleVariances(int batch)
    {
        float* matrix = Inverse(batch);
        for (int u = 0; u < users; u++)
        {
            for (int v = 0; v <= u; v++)
            {
                T times = u == v ? 1f : 2f;
                T re = (T.Load(Entry(matrix, u, v)) + T.Load(Entry(matrix, users + u, users + v))) * times;
                T im = (T.Load(Entry(matrix, users + u, v)) - T.Load(Entry(matrix, u, users + v))) * times;
                float* left = Response(batch, u), right = Response(batch, v), sum = variances;
                for (nint count = antennas; count > 0; count--, left += 2 * T.Count, right += 2 * T.Count, sum += T.Count)
                {
                    T a = T.Load(left), b = T.Load(left + T.Count);
                    T withReal = T.MultiplyAdd(a * re - b * im, T.Load(right), T.Load(sum));
                    T.Store(sum, T.MultiplyAdd(T.MultiplyAdd(a, im, b * re), T.Load(right + T.Count), withReal));
                }
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    private void SetPair(float* matrix, int row, int column, T value)
    {
        T.Store(Entry(matrix, row, column), value);
        T.Store(Entry(matrix, column, row), value);
    }

    [MethodImpl(Compile.Inline)]
    private float* Response(int batch, int user) => responses + (nint)(batch * users + user) * 2 * antennas * T.Count;

    [MethodImpl(Compile.Inline)]
    private float* Inverse(int batch) => inverses + (nint)batch * order * order * T.Count;

    [MethodImpl(Compile.Inline)]
    private float* Entry(float* matrix, int row, int column) => matrix + (row * order + column) * T.Count;

    [MethodImpl(Compile.Inline)]
    private int LanesIn(int batch) => Math.Min(T.Count, used - batch * T.Count);

    // The column of H that a row of a tone's matrix stands for.
    [MethodImpl(Compile.Inline)]
    private int Column(int batch, int row, int lane) =>
        (batch * T.Count + lane) * users + (row < users ? row : row + (used - 1) * users);
}
