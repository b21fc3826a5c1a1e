using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>A complex channel under construction, held as its real form, row after row.</summary>
internal readonly struct RealFormEntries(int antennas, int users)
{
    public double[] Entries { get; } = new double[4 * antennas * users];

    public Complex this[int antenna, int user]
    {
        [MethodImpl(Compile.Inline)]
        get => new(Entries[2 * users * antenna + user], -Entries[2 * users * antenna + users + user]);

        [MethodImpl(Compile.Inline)]
        set
        {
            int top = 2 * users * antenna + user, bottom = top + Entries.Length / 2;
            Entries[top] = Entries[bottom + users] = value.Real;
            (Entries[top + users], Entries[bottom]) = (-value.Imaginary, value.Imaginary);
        }
    }

    /// <summary>Adds a plane wave on an array with half a wavelength between antennas, from within ±90° of broadside.</summary>
    [MethodImpl(Compile.Hot)]
    public void AddPath(int user, Complex gain, TrialRandom random)
    {
        Complex turn = Complex.FromPolarCoordinates(1, Math.PI * Math.Sin(Math.PI * (random.NextUniform() - 0.5)));
        for (int antenna = 0; antenna < antennas; antenna++, gain *= turn)
            this[antenna, user] += gain;
    }

    public Channel ToChannel() => new(2 * antennas, 2 * users, Entries, isComplex: true);
}
