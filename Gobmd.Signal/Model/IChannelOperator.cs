namespace Gobmd.Signal;

/// <summary>H in real form as a linear map, for work that needs no entries. Safe to use from many threads.</summary>
internal interface IChannelOperator
{
    int Rows { get; }

    int Columns { get; }

    /// <summary>Row i belongs to antenna i modulo this.</summary>
    int Antennas { get; }

    /// <summary>Whether it was given as complex.</summary>
    bool IsComplex { get; }

    /// <summary>At least Σ_j |H_ij| of every row.</summary>
    double LargestRowSum { get; }

    /// <summary>samples += Hx.</summary>
    void Apply(ReadOnlySpan<double> x, Span<double> samples);

    /// <summary>x += Hᵀ·weights.</summary>
    void ApplyTransposed(ReadOnlySpan<double> weights, Span<double> x);

    void CopyColumn(int index, Span<double> column);

    IChannelOperator Scaled(double factor);

    /// <summary>The entries, which the exact engines need.</summary>
    Channel ToDense();
}
