using System.Runtime.CompilerServices;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal;

namespace Gobmd.Milp.Plugin;

/// <summary>The binaries that stand for the points of a box in one model, and the rows that are written in them.</summary>
internal sealed class PointVariables
{
    // In units of a constraint's largest term. The room is a hundred times SCIP's tolerance, for each user.
    private const double Room = 1e-4, SmallestCoefficient = 1e-5;

    private readonly ScipModel model;
    private readonly SymbolBox whole;
    private readonly Alphabet alphabet;
    private readonly int[] numbers, indices;
    private readonly double[] values;

    /// <summary>Adds the binaries, in the order of the tie rule, and the rows that give each user one point.</summary>
    public PointVariables(ScipModel model, SymbolBox whole, Alphabet alphabet)
    {
        this.model = model;
        this.whole = whole;
        this.alphabet = alphabet;
        numbers = new int[whole.Members.Length * alphabet.Size];
        indices = new int[numbers.Length + 1];
        values = new double[numbers.Length + 1];
        Array.Fill(values, 1);
        for (int user = 0; user < whole.Members.Length; user++)
        {
            int[] members = whole.Members[user];
            for (int k = 0; k < members.Length; k++)
            {
                indices[k] = numbers[user * alphabet.Size + members[k]] = model.IntegerCount;
                model.AddInteger(members.Length == 1 ? 1 : 0, 1);
            }
            if (members.Length > 1)
                model.AddLinear(indices.AsSpan(0, members.Length), values.AsSpan(0, members.Length), 1, 1);
        }
    }

    public int this[int user, int index] => numbers[user * alphabet.Size + index];

    /// <summary>Sets a box to the points that SCIP's node allows. In an empty node any row is valid, so any will do.</summary>
    [MethodImpl(Compile.Hot)]
    public void Read(SymbolBox box)
    {
        for (int user = 0; user < whole.Members.Length; user++)
        {
            int count = 0;
            foreach (int index in whole.Members[user])
            {
                (int lower, int upper) = model.LocalBounds(this[user, index]);
                count = lower == 1 ? 0 : count;
                indices[count] = index;
                count += upper;
                if (lower == 1)
                    break;
            }
            Span<int> allowed = indices.AsSpan(0, Math.Max(count, 1));
            if (!allowed.SequenceEqual(box.Members[user]))
                box.Set(user, allowed.ToArray());
        }
    }

    /// <summary>Gives SCIP a row for its node, which has this box. False if it leaves nothing of the node.</summary>
    [MethodImpl(Compile.Hot)]
    public bool AddCut(PointRow row, SymbolBox box)
    {
        int count = 0;
        for (int user = 0; user < box.Members.Length; user++)
        {
            foreach (int index in box.Members[user])
            {
                indices[count] = this[user, index];
                values[count] = -row[user, index];
                count += row[user, index] > 0 ? 1 : 0;
            }
        }
        indices[count] = model.IntegerCount;
        values[count++] = 1;
        return model.AddCut(indices.AsSpan(0, count), values.AsSpan(0, count), row.Offset, isLocal: true);
    }

    /// <summary>
    /// Adds a row that every vector which meets the constraint meets with room to spare; the incumbent has the last word on the
    /// others. False if no vector can meet it.
    /// </summary>
    public bool TryAdd(LinearConstraint constraint)
    {
        int users = whole.Members.Length, count = 0;
        double largest = Math.Max(constraint.Coefficients.Max(Math.Abs), double.Epsilon), peak = alphabet.Peak;
        for (int user = 0; user < users; user++)
        {
            double real = constraint.Coefficients[user] / largest, imaginary = constraint.Coefficients[users + user] / largest;
            foreach (int index in whole.Members[user])
            {
                indices[count] = this[user, index];
                values[count] = (real * alphabet.Coordinates(0)[index] + imaginary * alphabet.Coordinates(1)[index]) / peak;
                count += Math.Abs(values[count]) >= SmallestCoefficient ? 1 : 0;
            }
        }
        // No user's term is larger than 2.
        double lower = Math.Max(constraint.Lower / largest / peak - Room * users, -3.0 * users);
        double upper = Math.Min(constraint.Upper / largest / peak + Room * users, 3.0 * users);
        if (lower > upper)
            return false;
        model.AddLinear(indices.AsSpan(0, count), values.AsSpan(0, count), lower, upper);
        return true;
    }
}
