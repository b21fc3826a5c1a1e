using Gobmd.Milp;
using Gobmd.Signal;

namespace Gobmd.Cli.Solving;

/// <summary>
/// The vector kernels are compiled for this processor at first use, which is most of a small solve. Solving a toy problem
/// on a spare core gets that done while the flags and the file are being read.
/// </summary>
internal static class WarmUp
{
    private const int Rows = 12, Columns = 6;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
            new Thread(SolveToyProblem) { IsBackground = true }.Start();
    }

    // On the tree, which shares its kernels with scip and, having no native code, is safe to abandon at exit.
    private static void SolveToyProblem()
    {
        double[] entries = new double[Rows * Columns], r = new double[Rows];
        for (int k = 0; k < entries.Length; k++)
            entries[k] = Math.Sin(k * k);
        for (int i = 0; i < Rows; i++)
            r[i] = i % 3 == 0 ? -1 : 1;
        var problem = DetectionProblem.OneBit(new Channel(Rows, Columns, entries), r, Noise.FromSigma(1));
        MlSolver.SolveMl(problem, new MlOptions { Engine = MlEngine.Tree });
    }
}
