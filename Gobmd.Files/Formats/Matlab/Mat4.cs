using System.Buffers.Binary;
using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Formats.Matlab;

/// <summary>Level 4 MAT-files: matrices one after another, each with a header of five integers and a name.</summary>
internal static class Mat4
{
    private const int HeaderBytes = 20, LongestName = 4096;
    private const int TextForm = 1, SparseForm = 2;

    private static readonly (NumberKind Kind, int Size)[] Precisions =
    [
        (NumberKind.Float, 8), (NumberKind.Float, 4), (NumberKind.Signed, 4),
        (NumberKind.Signed, 2), (NumberKind.Unsigned, 2), (NumberKind.Unsigned, 1),
    ];

    /// <summary>The format has no signature, so a valid first header stands for one.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length >= HeaderBytes && Header.Parse(head) is not null;

    public static List<Variable> Read(Stream file)
    {
        List<Variable> variables = [];
        var bytes = new byte[HeaderBytes];
        for (long position = 0; position < file.Length;)
        {
            Limits.RequireVariables(variables.Count);
            file.Position = position;
            file.ReadExactly(bytes);
            Header header = Header.Parse(bytes)
                ?? throw new BadInputException($"The MAT v4 header at byte {position} is damaged.");
            var nameBytes = new byte[header.NameLength];
            file.ReadExactly(nameBytes);
            string name = Encoding.UTF8.GetString(nameBytes).TrimEnd('\0');
            long start = file.Position;
            double length = (double)header.Rows * header.Columns * header.Type.Size * (header.IsComplex ? 2 : 1);
            Limits.RequireBytes(name, length, file.Length - start);
            var parts = new Parts(
                header.Type.In(file, start, header.Type.Size),
                header.IsComplex ? header.Type.In(file, start + (long)length / 2, header.Type.Size) : null);
            var matrix = new Variable(name, [header.Rows, header.Columns], header.Form == TextForm ? "char" : "double")
            {
                IsComplex = header.IsComplex,
                IsColumnMajor = true,
                Open = () => parts,
            };
            variables.Add(header.Form switch
            {
                TextForm => CharArray.Of(matrix, () => false),
                SparseForm => ReadSparse(name, header, parts.Real, (long)length),
                _ => matrix,
            });
            position = start + (long)length;
        }
        return variables;
    }

    /// <summary>A table of row, column, real part and perhaps imaginary part, whose last row gives the size.</summary>
    private static Variable ReadSparse(string name, Header header, NumberSource table, long bytes)
    {
        long height = header.Rows;
        int[] shape = height == 0 || header.Columns is not (3 or 4) ? [-1]
            : [(int)Sparse.At(table, height - 1), (int)Sparse.At(table, 2 * height - 1)];
        if (shape.Min() < 0)
            throw new BadInputException($"The sparse matrix {name} is damaged.");
        return new Variable(name, shape, "sparse double") { IsComplex = header.Columns == 4, IsColumnMajor = true, Open = Fill };

        Parts Fill()
        {
            var dense = new Sparse(name, shape, header.Columns == 4, bytes);
            var values = new Parts((i, into) => table(2 * height + i, into), (i, into) => table(3 * height + i, into));
            for (long i = 0; i < height - 1; i++)
                dense.Add(Sparse.At(table, i) - 1, Sparse.At(table, height + i) - 1, values, i);
            return dense.Parts;
        }
    }

    private sealed record Header(StoredType Type, int Form, int Rows, int Columns, bool IsComplex, int NameLength)
    {
        /// <summary>
        /// The first integer's decimal digits are byte order, zero, precision and form. VAX and Cray orders fail.
        /// </summary>
        public static Header? Parse(ReadOnlySpan<byte> bytes)
        {
            bool bigEndian = BinaryPrimitives.ReadUInt32LittleEndian(bytes) >= 1000;
            var fields = new int[5];
            for (int i = 0; i < fields.Length; i++)
            {
                ReadOnlySpan<byte> field = bytes[(4 * i)..];
                fields[i] = bigEndian
                    ? BinaryPrimitives.ReadInt32BigEndian(field)
                    : BinaryPrimitives.ReadInt32LittleEndian(field);
            }
            int code = fields[0] - (bigEndian ? 1000 : 0);
            if (code is < 0 or >= 60 || code % 10 > SparseForm || fields is not [_, >= 0, >= 0, 0 or 1, > 0 and <= LongestName])
                return null;
            (NumberKind kind, int size) = Precisions[code / 10];
            return new Header(new StoredType(kind, size, bigEndian), code % 10, fields[1], fields[2], fields[3] == 1, fields[4]);
        }
    }
}
