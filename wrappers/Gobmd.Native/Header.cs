namespace Gobmd.Native;

// The types of gobmd.h, which says what they mean.

internal enum DataType
{
    Real = 1,
    Complex,
    Integer,
    Text,
    Warning,
}

[Flags]
internal enum ValueFlags
{
    ColumnMajor = 1,
    Stacked = 2,
}

internal enum State
{
    Done,
    Running,
    Question,
    BadInput,
    Failed,
}

internal unsafe struct RawValue
{
    public const int NameBytes = 32, MaxRank = 8;

    public fixed byte Name[NameBytes];
    public DataType Type;
    public ValueFlags Flags;
    public void* Data;
    public double* Imaginary;
    public long Bytes;
    public long Rank;
    public fixed long Shape[MaxRank];
}

internal unsafe struct RawReply
{
    public State State;
    public int Count;
    public long Job;
    public byte* Message;
    public RawValue* Values;
}
