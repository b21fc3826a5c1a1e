using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Hulls;

/// <summary>A set of points for each user, and a real point z at which to take tangents.</summary>
/// <remarks>
/// All nodes of a search share one list of indices for each user, and a node's set is a stretch of it. A node reorders only its
/// own stretch, which lies within those of the nodes above it, so their sets stay as they were.
/// </remarks>
internal sealed class HullNode(PointTable table, byte[] lists, int depth)
{
    private readonly (int Start, int Count)[] stretches = new (int, int)[table.Users];

    public int Depth => depth;

    public int Users => stretches.Length;

    /// <summary>In real form. No coordinate is larger than that of some point.</summary>
    public double[] Z { get; } = new double[2 * table.Users];

    /// <summary>Of the likelihood at z, for the users that were free when it was evaluated, and 0 for the others.</summary>
    public double[] Gradient { get; } = new double[2 * table.Users];

    /// <summary>Where the last step aimed z. Each is within its user's set.</summary>
    public Blend[] Blends { get; } = new Blend[table.Users];

    /// <summary>The likelihood's share of f at z, roughly; NaN before the first evaluation.</summary>
    public double Likelihood { get; set; }

    /// <summary>The prior's mean over the points that z is a mean of.</summary>
    public double Prior { get; set; }

    public double Value => Likelihood + Prior;

    /// <summary>Proven on f over the node.</summary>
    public double Bound { get; set; }

    /// <summary>Which of the relaxation's models steers z; −1 for none yet.</summary>
    public int Model { get; set; }

    /// <summary>Whether the model foretold the last step badly.</summary>
    public bool IsModelSpent { get; set; }

    /// <summary>Whether z is at the blends, and not only on the way there.</summary>
    public bool IsAtBlends { get; set; }

    /// <summary>Whether z may lie outside the hulls, so that f there says nothing of the node.</summary>
    public bool IsDisplaced { get; set; }

    /// <summary>How many nodes in a row, down to this one, only the allowance for rounding may have kept open.</summary>
    public int CloseCalls { get; set; }

    /// <summary>The split whose second half is yet to be searched.</summary>
    public Halves? Waiting { get; set; }

    /// <summary>The first user with several points, or −1.</summary>
    public int FirstFree
    {
        [MethodImpl(Compile.Inline)]
        get
        {
            int user = 0;
            while (user < Users && !IsFree(user))
                user++;
            return user < Users ? user : -1;
        }
    }

    [MethodImpl(Compile.Inline)]
    public Span<byte> Points(int user) => lists.AsSpan(stretches[user].Start, stretches[user].Count);

    [MethodImpl(Compile.Inline)]
    public bool IsFree(int user) => stretches[user].Count > 1;

    /// <summary>Stands for a box from scratch, with z at a hint if that is not empty, and else in the middle.</summary>
    [MethodImpl(Compile.Hot)]
    public void Reset(SymbolBox box, ReadOnlySpan<int> hint)
    {
        Likelihood = double.NaN;
        Bound = 0;
        Model = -1;
        CloseCalls = 0;
        Waiting = null;
        IsAtBlends = false;
        for (int user = 0; user < Users; user++)
        {
            int[] members = box.Members[user];
            Blends[user] = Blend.Of(hint.IsEmpty ? members[0] : hint[user]);
            ReadOnlySpan<int> around = hint.IsEmpty ? members : hint.Slice(user, 1);
            Z[user] = Z[Users + user] = 0;
            foreach (int index in around)
            {
                Z[user] += table.Real[index] / around.Length;
                Z[Users + user] += table.Imaginary[index] / around.Length;
            }
        }
        Load(box);
    }

    /// <summary>Takes on the sets of a box, and keeps z. The sets of all other nodes are lost.</summary>
    [MethodImpl(Compile.Hot)]
    public void Load(SymbolBox box)
    {
        for (int user = 0; user < Users; user++)
        {
            int[] members = box.Members[user];
            stretches[user] = (user * table.Size, members.Length);
            for (int k = 0; k < members.Length; k++)
                lists[user * table.Size + k] = (byte)members[k];
            Keep(user, 0, members.Length);
        }
    }

    [MethodImpl(Compile.Hot)]
    public void CopyFrom(HullNode parent)
    {
        parent.stretches.AsSpan().CopyTo(stretches);
        parent.Z.AsSpan().CopyTo(Z);
        parent.Gradient.AsSpan().CopyTo(Gradient);
        parent.Blends.AsSpan().CopyTo(Blends);
        Likelihood = parent.Likelihood;
        Prior = parent.Prior;
        Bound = parent.Bound;
        Model = parent.Model;
        IsModelSpent = parent.IsModelSpent;
        IsAtBlends = parent.IsAtBlends;
        IsDisplaced = parent.IsDisplaced;
        CloseCalls = parent.CloseCalls;
        Waiting = null;
    }

    /// <summary>Leaves a user only a part of its <see cref="Points"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Keep(int user, int start, int count)
    {
        Debug.Assert(count > 0 && start >= 0 && start + count <= stretches[user].Count, "A set shrinks, and is never empty.");
        stretches[user] = (stretches[user].Start + start, count);
        if (!Blends[user].IsWithin(Points(user)))
        {
            Blends[user] = Blends[user].ReducedTo(Points(user));
            IsAtBlends = false;
        }
        IsDisplaced |= !IsAtBlends;
    }

    public void KeepFirst(Halves halves) => Keep(halves.User, 0, halves.FirstCount);

    public void KeepSecond(Halves halves) => Keep(halves.User, halves.FirstCount, Points(halves.User).Length - halves.FirstCount);

    [MethodImpl(Compile.Inline)]
    public void PlaceAt(int user, int index)
    {
        Z[user] = table.Real[index];
        Z[Users + user] = table.Imaginary[index];
    }

    /// <summary>Writes the lexicographically first vector of the node.</summary>
    [MethodImpl(Compile.Hot)]
    public void WriteFirst(Span<int> x)
    {
        for (int user = 0; user < Users; user++)
        {
            x[user] = int.MaxValue;
            foreach (byte index in Points(user))
                x[user] = Math.Min(x[user], index);
        }
    }

    public SymbolBox ToBox()
    {
        var members = new int[Users][];
        for (int user = 0; user < Users; user++)
        {
            members[user] = Array.ConvertAll(Points(user).ToArray(), index => (int)index);
            Array.Sort(members[user]);
        }
        return SymbolBox.Of(members);
    }
}

/// <summary>A split of one user's points: so many from the start of its stretch, which are the likelier, and the rest.</summary>
internal readonly record struct Halves(int User, int FirstCount);
