using Gobmd.Milp.Hulls;
using Gobmd.Milp.Scip;
using Gobmd.Signal;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Lets SCIP halve a user's points, where a branch on one of their own binaries would take off just one. The points are cut into
/// slabs along an axis, and a binary for each cut is the sum of the binaries of the points beyond it.
/// </summary>
internal sealed class PointSlabs
{
    /// <summary>Fewer points are searched faster one by one.</summary>
    public const int FewestPoints = 12;

    // By index, the number of cuts that a point lies beyond.
    private readonly int[] slabOf;
    private readonly int firstVariable, cuts;

    /// <summary>Adds the binaries of one user's cuts along one axis, and the rows that tie them to its points.</summary>
    public PointSlabs(ScipModel model, PointVariables variables, int user, int[] members, Alphabet alphabet, int axis)
    {
        double[] coordinates = alphabet.Coordinates(axis).ToArray();
        int[] sorted = [.. members.OrderBy(index => coordinates[index])];
        int thickness = (int)Math.Sqrt(members.Length);
        List<List<int>> slabs = [[]];
        slabOf = new int[alphabet.Size];
        foreach (int index in sorted)
        {
            if (slabs[^1].Count >= thickness && coordinates[index] > coordinates[slabs[^1][^1]])
                slabs.Add([]);
            slabs[^1].Add(index);
            slabOf[index] = slabs.Count - 1;
        }
        User = user;
        firstVariable = model.IntegerCount;
        cuts = slabs.Count - 1;
        for (int cut = 0; cut < cuts; cut++)
            model.AddInteger(0, 1);

        // A slab holds the user's point if that is beyond the cut before it, and not beyond the one after it.
        for (int slab = 0; cuts > 0 && slab <= cuts; slab++)
        {
            int[] before = slab > 0 ? [firstVariable + slab - 1] : [], after = slab < cuts ? [firstVariable + slab] : [];
            int[] row = [.. before, .. after, .. slabs[slab].Select(index => variables[user, index])];
            double side = 1 - before.Length;
            model.AddLinear(row, [.. row.Select((_, k) => k < before.Length ? -1.0 : 1)], side, side);
        }
    }

    public int User { get; }

    /// <summary>Rates each cut by how near it is to z, and has SCIP search the side of z first.</summary>
    public void Rate(ScipModel model, NearestPair pair, Span<double> gains)
    {
        int own = slabOf[pair.First];
        for (int cut = 0; cut < cuts; cut++)
        {
            bool isBeyond = own > cut, partsThePair = isBeyond != slabOf[pair.Second] > cut;
            int slabsAway = isBeyond ? own - cut : cut + 1 - own;
            gains[firstVariable + cut] = pair.Gain * (partsThePair ? 1 : 0.8 / slabsAway);
            model.SetDirection(firstVariable + cut, isBeyond ? BranchDirection.Up : BranchDirection.Down);
        }
    }
}
