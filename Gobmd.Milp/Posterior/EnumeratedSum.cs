using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>The sum of the engine <c>exhaustive</c>, which rests on no bound: it enters every vector of a part.</summary>
internal unsafe class EnumeratedSum<T> : PartSearch
    where T : struct, ILanes<T>
{
    private readonly PointLanes<T> lanes;
    private readonly AlignedBlock memory;

    // The vectors that wait to be entered, one in each lane: in real form, and as the ledger knows them.
    private readonly float* points, amplitudes, isPoint;
    private readonly int symbols;
    private int waiting;

    public EnumeratedSum(int rows, int columns, int symbols, int levels)
        : base(rows, columns)
    {
        this.symbols = symbols;
        Ledger = new(columns, symbols, levels);
        lanes = new(Scaled);
        memory = new AlignedBlock(2 * Lanes.Pad(columns * T.Count) + Lanes.Padding);
        points = memory.Take(columns * T.Count);
        amplitudes = memory.Take(columns * T.Count);
        isPoint = memory.Take(T.Count);
    }

    protected Ledger<T> Ledger { get; }

    protected override void Load(DetectionProblem? problem)
    {
        Ledger.Load(problem);
        if (problem is not null)
            lanes.Terms.Load();
    }

    protected sealed override bool Sum(Part part)
    {
        Ledger.Open(part);
        waiting = 0;
        if (!Cover(part) || (waiting > 0 && !EnterWaiting()))
            return false;
        Ledger.Close(part);
        return true;
    }

    /// <summary>Accounts for every vector of the part. False if a limit strikes.</summary>
    protected virtual bool Cover(Part part) => Enter(part.Levels);

    /// <summary>Enters every vector that has one of the given levels for each symbol. False if a limit strikes.</summary>
    [MethodImpl(Compile.Hot)]
    protected bool Enter(int[][] levels)
    {
        Span<int> places = stackalloc int[symbols];
        Alphabet alphabet = Alphabet;
        do
        {
            for (int j = 0; j < places.Length; j++)
            {
                int level = levels[j][places[j]];
                amplitudes[j * T.Count + waiting] = 2 * level + 1 - alphabet.Size;
                for (int part = 0; !alphabet.IsGrid && part < 2; part++)
                    points[(part * symbols + j) * T.Count + waiting] = (float)alphabet.Coordinates(part)[level];
            }
            if (++waiting == T.Count && !EnterWaiting())
                return false;
        }
        while (Odometer.Advance(levels, places) >= 0);
        return true;
    }

    [MethodImpl(Compile.Hot)]
    private bool EnterWaiting()
    {
        // Asking again for those that a limit denied has the limit noted.
        for (int taken = 0, more; taken < waiting; taken += more)
        {
            if ((more = TakeNodes(waiting - taken)) == 0)
                return false;
        }
        float* real = Alphabet.IsGrid ? amplitudes : points;
        for (int lane = 0; lane < T.Count; lane++)
        {
            isPoint[lane] = lane < waiting ? 1 : 0;
            // What an earlier problem left in an idle lane could overflow.
            for (int j = 0; lane >= waiting && j < Scaled.Columns; j++)
                real[j * T.Count + lane] = real[j * T.Count];
        }
        waiting = 0;
        lanes.Evaluate(real, null, 0, null);
        Ledger.AddPoints(amplitudes, lanes.Terms, T.Load(isPoint));
        return true;
    }
}
