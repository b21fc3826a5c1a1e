using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Hdf5;

internal enum MessageKind
{
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    OldFillValue = 4,
    FillValue = 5,
    Link = 6,
    ExternalFiles = 7,
    Layout = 8,
    Filters = 11,
    Attribute = 12,
    Continuation = 16,
    SymbolTable = 17,
    AttributeInfo = 21,
}

/// <summary>A group, dataset or named type: the messages of its header.</summary>
internal sealed class Hdf5Object
{
    private const int SharedFlag = 2, SignatureBytes = 4;

    private readonly List<(MessageKind Kind, bool IsShared, Hdf5Cursor Body)> messages = [];
    private Dictionary<string, Hdf5Attribute>? attributes;
    private Dictionary<string, Hdf5Link>? links;

    public Hdf5Object(Hdf5File file, long address)
    {
        File = file;
        Address = address;
        Hdf5Cursor start = file.Read(address, 12);
        bool isOld = start.Copy().Byte() == 1;
        int flags = isOld ? 0 : start.Skip(5).Byte();
        AddMessages(isOld ? file.Read(address + 16, start.Skip(8).Word()) : FirstBlock(flags), isOld, flags);
        long continued = 0;
        for (int i = 0; i < messages.Count; i++)
        {
            if (messages[i] is not (MessageKind.Continuation, _, Hdf5Cursor body))
                continue;
            long next = body.Address();
            long length = body.Length();
            if (length <= 0 || (continued += length) > file.Length)
                throw Hdf5File.Damaged("a header is longer than the file");
            AddMessages(
                isOld ? file.Read(next, length) : file.ReadChecked(next, length - Hdf5File.ChecksumBytes, "OCHK"u8),
                isOld, flags);
        }
    }

    public Hdf5File File { get; }

    public long Address { get; }

    public bool IsDataset => Has(MessageKind.Layout);

    public bool IsGroup => Has(MessageKind.SymbolTable) || Has(MessageKind.LinkInfo);

    /// <summary>A group's members by name; none for anything else.</summary>
    public Dictionary<string, Hdf5Link> Links => links ??= Hdf5Link.ReadAll(this);

    public Dictionary<string, Hdf5Attribute> Attributes => attributes ??= Hdf5Attribute.ReadAll(this);

    /// <summary>The message that a shared one points to.</summary>
    public static Hdf5Cursor Shared(Hdf5File file, Hdf5Cursor pointer, MessageKind kind)
    {
        int version = pointer.Byte();
        int place = pointer.Byte();
        if (version == 3 && place == 1)
            throw new BadInputException("It uses HDF5's table of shared messages, which cannot be read. Save it without one.");
        var owner = new Hdf5Object(file, pointer.Skip(version == 1 ? 6 + file.LengthBytes : 0).Address());
        return owner.All(kind).FirstOrDefault() ?? throw Hdf5File.Damaged("a shared message is missing");
    }

    public bool Has(MessageKind kind) => messages.Exists(message => message.Kind == kind);

    public IEnumerable<Hdf5Cursor> All(MessageKind kind) =>
        messages.Where(message => message.Kind == kind && !message.IsShared).Select(message => message.Body.Copy());

    /// <summary>The message of that kind, which may be kept in another header, as a named type is.</summary>
    public Hdf5Cursor? Find(MessageKind kind)
    {
        (_, bool isShared, Hdf5Cursor? body) = messages.Find(message => message.Kind == kind);
        return isShared ? Shared(File, body.Copy(), kind) : body?.Copy();
    }

    /// <summary>The member of that name, which a file of its kind must have.</summary>
    public Hdf5Object Member(string name) =>
        Links.GetValueOrDefault(name)?.Follow(this) ?? throw Hdf5File.Damaged($"a group lacks its member '{name}'");

    public bool HasAttribute(string name) => Attributes.ContainsKey(name);

    public string? TextAttribute(string name) =>
        Attributes.GetValueOrDefault(name) is { Type: { IsText: true } type } found ? type.Text(found.Value, File.Heap) : null;

    public double? NumberAttribute(string name) => Attributes.GetValueOrDefault(name) is { Type.Number: StoredType type } found
        ? type.Decode(found.Value.Take(type.Size).ToArray())
        : null;

    private Hdf5Cursor FirstBlock(int flags)
    {
        // Times and limits on attributes come before the size, if the flags say so.
        int before = 6 + ((flags & 0x20) != 0 ? 16 : 0) + ((flags & 0x10) != 0 ? 4 : 0), sizeBytes = 1 << (flags & 3);
        long size = File.Read(Address + before, sizeBytes).Number(sizeBytes);
        return File.ReadChecked(Address, before + sizeBytes + size, "OHDR"u8).Skip(before + sizeBytes - SignatureBytes);
    }

    private void AddMessages(Hdf5Cursor block, bool isOld, int flags)
    {
        int unusedBytes = isOld ? 3 : (flags & 4) != 0 ? 2 : 0, kindBytes = isOld ? 2 : 1;
        while (block.Remaining >= kindBytes + 3 + unusedBytes)
        {
            var kind = (MessageKind)block.Number(kindBytes);
            int size = block.Short();
            int traits = block.Byte();
            Hdf5Cursor body = block.Skip(unusedBytes).Part(size);
            if (kind != 0)
                messages.Add((kind, (traits & SharedFlag) != 0, body));
            Limits.RequireVariables(messages.Count);
        }
    }
}
