using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using Doubles = System.Numerics.Vector<double>;

namespace Gobmd.Signal;

/// <summary>A checked, immutable channel matrix H in real form. Many problems can share one.</summary>
/// <remarks>It acts on symbols whose parts are ±1, ±3, …; see <see cref="DetectionProblem.WithUnitEnergy"/>.</remarks>
public sealed class Channel : IChannelOperator
{
    /// <summary>The largest N.</summary>
    public const int MaxRows = 65_536;

    /// <summary>The largest K.</summary>
    public const int MaxColumns = 1024;

    private readonly double[] entries;
    private Tuple<double, Channel>? lastScaled;

    /// <summary>Takes ownership of <paramref name="rowMajor"/>.</summary>
    [MethodImpl(Compile.Hot)]
    internal Channel(int rows, int columns, double[] rowMajor, bool isComplex = false)
    {
        RequireSize(rows, columns);
        Rows = rows;
        Columns = columns;
        entries = rowMajor;
        IsComplex = isComplex;
        for (int i = 0; i < rows; i++)
        {
            double sum = RowSum(i);
            LargestRowSum = double.IsFinite(sum) ? double.MaxNative(LargestRowSum, sum) : throw NotFinite(i);
        }
    }

    /// <summary>N, the number of real outputs: twice the antennas of a complex system.</summary>
    public int Rows { get; }

    /// <summary>K, the number of real symbols: twice the users of a complex system.</summary>
    public int Columns { get; }

    /// <summary>Whether the channel was given as a complex matrix.</summary>
    public bool IsComplex { get; }

    /// <summary>The largest <see cref="RowSum"/>.</summary>
    internal double LargestRowSum { get; }

    int IChannelOperator.Antennas => IsComplex ? Rows / 2 : Rows;

    double IChannelOperator.LargestRowSum => LargestRowSum;

    /// <summary>The entries, row after row.</summary>
    internal ReadOnlySpan<double> Entries => entries;

    /// <summary>A copy of a real matrix.</summary>
    public static Channel From(double[,] H) => Copy(H, isComplex: false);

    /// <summary>A copy of a real matrix.</summary>
    public static Channel From(Matrix<double> H)
    {
        ArgumentNullException.ThrowIfNull(H);
        RequireSize(H.RowCount, H.ColumnCount);
        return new(H.RowCount, H.ColumnCount, H.ToRowMajorArray());
    }

    /// <summary>The real form of an antennas × users matrix.</summary>
    public static Channel From(Complex[,] H)
    {
        ArgumentNullException.ThrowIfNull(H);
        RequireSize(2L * H.GetLength(0), 2L * H.GetLength(1));
        return Copy(RealForm.Of(H), isComplex: true);
    }

    /// <summary>The real form of an antennas × users matrix.</summary>
    public static Channel From(Matrix<Complex> H)
    {
        ArgumentNullException.ThrowIfNull(H);
        RequireSize(2L * H.RowCount, 2L * H.ColumnCount);
        return From(H.ToArray());
    }

    /// <summary>One row of the real form.</summary>
    public ReadOnlySpan<double> Row(int index) => entries.AsSpan(index * Columns, Columns);

    /// <summary>A copy of the real form.</summary>
    public Matrix<double> ToMatrix() => Matrix<double>.Build.Dense(Rows, Columns, (i, j) => entries[i * Columns + j]);

    /// <summary>E‖Hx‖²/N over uniformly drawn symbols: the signal power that an SNR on this channel refers to.</summary>
    public double SignalPower(Modulation modulation)
    {
        ArgumentNullException.ThrowIfNull(modulation);
        return modulation.IsGrid
            ? entries.Sum(h => h * h) / Rows * modulation.EnergyPerDimension
            : PointSets.SignalPower(!IsComplex && modulation.HasRealPoints ? WithZeroColumns() : this, modulation.Alphabet);
    }

    // Seeds promise their draws, so each row adds its terms in order. Two rows at once hide the wait for each sum.
    [MethodImpl(Compile.Hot)]
    void IChannelOperator.Apply(ReadOnlySpan<double> x, Span<double> samples)
    {
        for (int i = 0; i < Rows; i += 2)
        {
            int next = Math.Min(i + 1, Rows - 1);
            ReadOnlySpan<double> firstRow = Row(i)[..x.Length], secondRow = Row(next)[..x.Length];
            (double first, double second) = (samples[i], samples[next]);
            for (int j = 0; j < x.Length; j++)
            {
                first += firstRow[j] * x[j];
                second += secondRow[j] * x[j];
            }
            (samples[i], samples[next]) = (first, second);
        }
    }

    [MethodImpl(Compile.Hot)]
    void IChannelOperator.ApplyTransposed(ReadOnlySpan<double> weights, Span<double> x)
    {
        for (int i = 0; i < Rows; i++)
            DoubleKernels.AddScaled(x, weights[i], Row(i));
    }

    [MethodImpl(Compile.Hot)]
    void IChannelOperator.CopyColumn(int index, Span<double> column)
    {
        for (int i = 0; i < Rows; i++)
            column[i] = entries[i * Columns + index];
    }

    Channel IChannelOperator.ToDense() => this;

    /// <summary>Σ_j |H_ij|.</summary>
    [MethodImpl(Compile.Inline)]
    internal double RowSum(int index) => DoubleKernels.SumOfSizes(Row(index));

    // It is kept, so that the problems of one channel share that too.
    IChannelOperator IChannelOperator.Scaled(double factor) => (lastScaled is { } last && last.Item1 == factor
        ? last
        : lastScaled = new(factor, new(Rows, Columns, Array.ConvertAll(entries, entry => entry * factor), IsComplex))).Item2;

    /// <summary>Some of the rows, which are then no real form.</summary>
    internal Channel WithRows(int[] rows)
    {
        var kept = new double[rows.Length * Columns];
        for (int i = 0; i < rows.Length; i++)
            Row(rows[i]).CopyTo(kept.AsSpan(i * Columns));
        return new(rows.Length, Columns, kept);
    }

    /// <summary>[H 0]: what a real channel does to the real and imaginary parts of its users' symbols.</summary>
    internal Channel WithZeroColumns()
    {
        if (Columns > MaxColumns / 2)
            throw Require.Fault($"H has {Columns} users; off the grid the limit is {MaxColumns / 2}.");
        var wide = new double[2 * entries.Length];
        for (int i = 0; i < Rows; i++)
            Row(i).CopyTo(wide.AsSpan(2 * i * Columns));
        return new(Rows, 2 * Columns, wide);
    }

    /// <summary>The real form of a complex matrix whose parts are given row after row.</summary>
    [MethodImpl(Compile.Hot)]
    internal static Channel FromParts(int antennas, int users, ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        RequireSize(2L * antennas, 2L * users);
        double[] entries = GC.AllocateUninitializedArray<double>(4 * antennas * users);
        for (int i = 0; i < antennas; i++)
        {
            ReadOnlySpan<double> re = real.Slice(i * users, users), im = imaginary.Slice(i * users, users);
            Span<double> top = entries.AsSpan(2 * users * i), bottom = entries.AsSpan(2 * users * (antennas + i));
            int j = 0;
            for (; j + Doubles.Count <= users; j += Doubles.Count)
            {
                Doubles a = new(re[j..]), b = new(im[j..]);
                a.CopyTo(top[j..]);
                (-b).CopyTo(top[(users + j)..]);
                b.CopyTo(bottom[j..]);
                a.CopyTo(bottom[(users + j)..]);
            }
            for (; j < users; j++)
                (top[j], top[users + j], bottom[j], bottom[users + j]) = (re[j], -im[j], im[j], re[j]);
        }
        return new(2 * antennas, 2 * users, entries, isComplex: true);
    }

    internal static void RequireSize(long rows, long columns)
    {
        if (rows < 1 || columns < 1)
            throw Require.Fault($"H is empty: it has {rows} rows and {columns} columns.");
        if (rows > MaxRows || columns > MaxColumns)
            throw Require.Fault($"H is {rows} x {columns} in real form; the limit is {MaxRows} rows and {MaxColumns} columns.");
    }

    private static Channel Copy(double[,] H, bool isComplex)
    {
        ArgumentNullException.ThrowIfNull(H);
        RequireSize(H.GetLength(0), H.GetLength(1));
        ref double first = ref Unsafe.As<byte, double>(ref MemoryMarshal.GetArrayDataReference(H));
        return new(H.GetLength(0), H.GetLength(1), MemoryMarshal.CreateReadOnlySpan(ref first, H.Length).ToArray(), isComplex);
    }

    private ArgumentException NotFinite(int row)
    {
        int column = Array.FindIndex(Row(row).ToArray(), entry => !double.IsFinite(entry));
        if (column < 0)
            return Require.Fault($"Row {row + 1} of H is too large to add up; scale H and sigma down together.");
        // A complex matrix is met first in the top half of its real form, which holds [Re -Im].
        bool imaginary = IsComplex && column >= Columns / 2;
        double value = imaginary ? -Row(row)[column] : Row(row)[column];
        column -= imaginary ? Columns / 2 : 0;
        return Require.Fault(
            $"H holds {value} at row {row + 1}, column {column + 1} (index [{row}, {column}]); it must be finite.");
    }
}
