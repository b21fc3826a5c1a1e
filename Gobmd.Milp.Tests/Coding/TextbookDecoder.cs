using Gobmd.Signal.Coding;

namespace Gobmd.Milp.Tests.Coding;

/// <summary>Sum-product decoding by the tanh rule, one edge at a time.</summary>
internal static class TextbookDecoder
{
    private const double Clip = 20;

    /// <summary>The bits of each check.</summary>
    public static int[][] Checks(LiftedGraph graph) =>
    [
        .. from row in graph.Rows
           from z in Enumerable.Range(0, graph.Size)
           select Array.ConvertAll(row, entry => entry.Column * graph.Size + (z + entry.Shift) % graph.Size),
    ];

    public static byte[] Decode(LiftedGraph graph, double[] llr, int iterations)
    {
        int[][] checks = Checks(graph);
        double[][] messages = Array.ConvertAll(checks, check => new double[check.Length]);
        double[] channel = Array.ConvertAll(llr, value => Math.Clamp(value, -Clip, Clip)), beliefs = channel;
        for (int round = 0; round < iterations && checks.Any(check => check.Count(bit => beliefs[bit] < 0) % 2 == 1); round++)
        {
            double[] next = [.. channel];
            foreach ((int[] check, double[] sent) in checks.Zip(messages))
            {
                double[] tanh = [.. check.Select((bit, e) => Math.Tanh(Math.Clamp(beliefs[bit] - sent[e], -Clip, Clip) / 2))];
                for (int e = 0; e < check.Length; e++)
                {
                    sent[e] = 2 * Math.Atanh(tanh.Where((_, other) => other != e).Aggregate((a, b) => a * b));
                    next[check[e]] += sent[e];
                }
            }
            beliefs = next;
        }
        return Array.ConvertAll(beliefs, belief => belief < 0 ? (byte)1 : (byte)0);
    }
}
