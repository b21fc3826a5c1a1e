namespace Gobmd.Signal.Generation;

/// <summary>‖H‖², ⟨H, Ĥ⟩ and ‖Ĥ‖², over fixed draws. A formula exists only for BLMMSE on signs of Gaussian channels.</summary>
internal readonly record struct EstimateSums(double Truth, double Cross, double Estimate)
{
    /// <summary>So many independent entries of H give the error to about 1%.</summary>
    public const int Entries = 16_384;

    public EstimateSums Plus(double truth, double estimate, double unit) =>
        new(Truth + truth * truth / unit, Cross + truth * estimate / unit, Estimate + estimate * estimate / unit);

    /// <summary>‖H − gain·Ĥ‖²/‖H‖².</summary>
    public double Error(double gain) =>
        Truth > 0 ? Math.Max((Truth - 2 * gain * Cross + gain * gain * Estimate) / Truth, 0) : 1;
}
