namespace Gobmd.Files.Formats.Hdf5;

/// <summary>A named array that lies whole in the header of a group or dataset, or in its heap.</summary>
internal sealed class Hdf5Attribute
{
    private const int SharedType = 1, SharedSpace = 2, IdBytes = 8;

    private readonly Hdf5File file;
    private readonly Hdf5Cursor type, space, value;
    private readonly int flags;

    private Hdf5Attribute(Hdf5File file, Hdf5Cursor message)
    {
        int version = message.Byte();
        int traits = message.Byte();
        long nameBytes = Size();
        long typeBytes = Size();
        long spaceBytes = Size();
        Name = message.Skip(version >= 3 ? 1 : 0).Text(nameBytes);
        type = message.Part(typeBytes);
        space = message.Part(spaceBytes);
        value = message;
        this.file = file;
        flags = version == 1 ? 0 : traits;

        long Size() => Hdf5Cursor.Padded(message.Short(), version == 1 ? 8 : 1);
    }

    public string Name { get; }

    public Hdf5Type Type => Hdf5Type.Read(Part(type, SharedType, MessageKind.Datatype));

    public Hdf5Cursor Space => Part(space, SharedSpace, MessageKind.Dataspace);

    public Hdf5Cursor Value => value.Copy();

    public static Dictionary<string, Hdf5Attribute> ReadAll(Hdf5Object owner)
    {
        IEnumerable<Hdf5Cursor> found = owner.All(MessageKind.Attribute);
        if (owner.Find(MessageKind.AttributeInfo) is Hdf5Cursor info)
        {
            info.Skip((info.Skip(1).Byte() & 1) * 2);
            found = found.Concat(FractalHeap.Indexed(owner.File, info, record => record.Part(IdBytes)));
        }
        Dictionary<string, Hdf5Attribute> byName = [];
        foreach (Hdf5Attribute attribute in found.Select(message => new Hdf5Attribute(owner.File, message)))
            byName[attribute.Name] = attribute;
        return byName;
    }

    private Hdf5Cursor Part(Hdf5Cursor part, int sharedFlag, MessageKind kind) =>
        (flags & sharedFlag) == 0 ? part.Copy() : Hdf5Object.Shared(file, part.Copy(), kind);
}
