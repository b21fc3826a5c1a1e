using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Gobmd.Native;

namespace Gobmd.Milp.Tests.Native;

/// <summary>The C functions, called as C calls them. .ci/in-process checks the compiled library and its bindings.</summary>
public sealed unsafe class ExportsTests
{
    private static readonly delegate* unmanaged<byte*, RawValue*, int, RawReply*> Start = &Exports.Start;
    private static readonly delegate* unmanaged<long, RawValue*, RawReply*> Resume = &Exports.Resume;
    private static readonly delegate* unmanaged<long, RawReply*> Stop = &Exports.Stop;

    private readonly List<GCHandle> pinned = [];

    [TearDown]
    public void Unpin()
    {
        pinned.ForEach(handle => handle.Free());
        pinned.Clear();
    }

    [Test]
    public void Solve_ReadsEitherOrder([Values] bool isColumnMajor)
    {
        // H is [0 -1; 1 0], so r = (1, 1) needs x = (1, -1). Its transpose would give (-1, 1).
        RawValue h = isColumnMajor
            ? Numbers("H", [0, 1, -1, 0], 2, 2) with { Flags = ValueFlags.ColumnMajor }
            : Numbers("H", [0, -1, 1, 0], 2, 2);

        RawReply* reply = Finish(Call("solve", h, Numbers("r", [1, 1], 2), Numbers("SIGMA", [0.5]), Text("Engine", "tree")));

        Read<long>(reply, "x").Should().Equal(1, -1);
        Read<double>(reply, "objective").Single().Should().BeApproximately(-2 * Math.Log(0.9772498680518208), 1e-12);
    }

    [Test]
    public void Solve_CopiesABatchBeforeItReturns()
    {
        long[] signs = [.. Enumerable.Range(0, 4000).Select(k => k % 3 == 0 ? 1L : -1L)];
        double[] r = [.. signs.Select(sign => (double)sign)];
        RawReply* reply = Call(
            "solve", Numbers("H", [1, 0, 0, 1], 2, 2), Numbers("r", r, 2000, 2), Numbers("sigma", [1]), Text("engine", "tree"));
        reply->State.Should().Be(State.Running);
        Array.Clear(r);

        Read<long>(Finish(reply), "x").Should().Equal(signs);
    }

    [Test]
    public void Solve_ASquareBatch_LiesAsTheCallersArraysDo([Values] bool isColumnMajor)
    {
        ValueFlags flags = isColumnMajor ? ValueFlags.ColumnMajor : 0;

        RawReply* reply = Finish(Call(
            "solve", Numbers("H", [1, 0, 0, 1], 2, 2) with { Flags = flags },
            Numbers("r", [1, -1, 1, 1], 2, 2) with { Flags = flags }, Numbers("sigma", [1, 2], 2), Text("engine", "tree")));

        Read<long>(reply, "x").Should().Equal(1, -1, 1, 1);
        Encoding.UTF8.GetString(Read<byte>(reply, "input")).Should().Match("sigma is read*goes in antenna_sigma. *");
    }

    [Test]
    public void Solve_BlockFading_CountsTheBlocks()
    {
        RawReply* reply = Finish(Call(
            "solve", Numbers("H", [1, 1, -1, -1], 2, 2, 1), Numbers("r", [1, 1, -1, -1, 1, 1, 1, 1, 1, 1, -1, -1], 2, 3, 2),
            Numbers("sigma", [1]), Text("engine", "tree")));

        Read<long>(reply, "x").Should().Equal(1, -1, 1, -1, -1, 1);
        Read<long>(reply, "blocks").Should().Equal(2);
    }

    [TestCase("solve", "treshold", "thresholds", "bins")]
    [TestCase("solve", "constraint_lower", "constraints_lower", "prior")]
    [TestCase("simulate", "detector", "detectors", "out")]
    [TestCase("draw", "chanel", "channel", "seed")]
    public void Start_AMistypedName_GetsTheNearest(string command, string typed, string meant, string listed) =>
        Refusal(Call(command, Numbers(typed, [1, 1]) with { Type = DataType.Complex }))
            .Should().Match($"There is no setting '{typed}'. Did you mean {meant}? Choose from * {listed},*");

    [Test]
    public void Start_RefusesMalformedValues()
    {
        RawValue good = Numbers("H", [1], 1, 1);
        RawValue[] bad =
        [
            good with { Type = 0 }, good with { Rank = 9 }, good with { Data = null },
            Numbers("H", [1], -1, -1), Numbers("H", [1], 1 << 20, 1 << 20),
        ];
        foreach (RawValue value in bad)
            Refusal(Call("solve", value)).Should().StartWith("H ");
        Refusal(Call("solver", good)).Should().Contain("no command");
        Refusal(Start(null, null, 1)).Should().Contain("no array");
    }

    [Test]
    public void Simulate_AsksUntilItIsAnsweredOrStopped()
    {
        RawReply* reply = Finish(Call(
            "simulate", Text("antennas", "3"), Text("users", "2"), Text("trials", "5"), Text("ownDetector", "mine")));
        long job = reply->Job;
        double[] first = Read<double>(reply, "H");

        reply->State.Should().Be(State.Question);
        first.Should().HaveCount(5 * 3 * 2 * 2);
        Read<double>(Resume(job, null), "H").Should().Equal(first);
        Stop(job)->State.Should().Be(State.Done);
        Refusal(Resume(job, null)).Should().Contain("no job");
    }

    [Test]
    public void Simulate_GivesEachWarningItsKind()
    {
        RawReply* reply = Finish(Call(
            "simulate", Numbers("channel", [1, 2, 3, 4, 4, 3, 2, 1], 2, 2, 2), Text("snr", "0"), Text("trials", "9"),
            Text("detectors", "exhaustive,floor"), Text("node_limit", "0"), Numbers("advise", [1])));

        Encoding.UTF8.GetString(Read<byte>(reply, "notProven")).Should().Contain("hit a limit").And.NotContain("channels");
        Encoding.UTF8.GetString(Read<byte>(reply, "input")).Should().Contain("only 2 channels").And.NotContain("limit");
    }

    [TestCase("tones=4 used-tones=3 taps=2", 3)]
    [TestCase("modulation=8psk known-users=1 prior-sigma=1", 1)]
    [TestCase("tones=2 modulation=8psk fine-antennas=12 fine-bits=3 pilots=400 dither=0.1", 2)]
    public void Draw_GivesWhatSolveTakes(string link, int usedTones)
    {
        RawReply* drawn = Finish(Call("draw", Settings($"antennas=24 users=2 snr=25 trials=3 {link}")));
        Complex[] sent = Read<Complex>(drawn, "sent");
        RawValue[] problem = [.. Copy(drawn).Where(value => NameOf(value) is not ("sent" or "snrDb"))];

        RawReply* solved = Finish(Call("solve", [.. problem, Text("engine", "exhaustive")]));

        Read<Complex>(solved, "x").Should().HaveCount(3 * usedTones * 2).And.Equal(sent);
        Copy(solved).Single(value => NameOf(value) == "x").Rank.Should().Be(usedTones > 1 ? 3 : 2);
    }

    [Test]
    public void Solve_OffTheGrid_MarksARefusedFirstProblem()
    {
        RawReply* reply = Finish(Call("solve", [
            Numbers("H", [1], 1, 1), Numbers("r", [double.NaN, -1], 2, 1), Numbers("constellation", [0.5, -0.25], 2),
            Numbers("sigma", [1]), .. Settings("engine=exhaustive errors=keep"),
        ]));

        Read<long>(reply, "indices").Should().Equal(-1, 1);
        Read<double>(reply, "x").Should().Equal(double.NaN, -0.25);
        Read<Complex>(reply, "symbols")[1].Should().Be(new Complex(-0.25, 0));
    }

    [TestCase("constellation=missing.csv", "missing.csv")]
    [TestCase("constellation=missing.csv modulation=bpsk", "not both")]
    public void Solve_NeverDropsAConstellation(string settings, string cause) =>
        Refusal(Call("solve", [Numbers("H", [1], 1, 1), Numbers("r", [1], 1), Numbers("sigma", [1]), .. Settings(settings)]))
            .Should().Contain(cause);

    [Test]
    public void Simulate_ScoresSymbolsByToneInEitherOrder(
        [Values("16qam", "8psk", "bpsk")] string modulation, [Values] bool isColumnMajor)
    {
        // Its dense H would be past the limit on columns.
        RawValue[] link = Settings($"antennas=2 users=2 snr=0 trials=3 tones=512 used-tones=300 modulation={modulation}");
        Complex[] sent = Read<Complex>(Finish(Call("draw", link)), "sent");
        Complex[] laid = isColumnMajor ? [.. sent.Select((_, k) => sent[k / 600 * 600 + k % 300 * 2 + k / 300 % 2])] : sent;
        long[] shape = isColumnMajor ? [300, 2, 3] : [3, 300, 2];
        RawValue answer = modulation == "bpsk"
            ? Numbers("x", [.. laid.Select(symbol => symbol.Real)], shape)
            : Numbers("x", [], shape) with { Type = DataType.Complex, Data = Pin(laid) };
        answer.Flags = isColumnMajor ? ValueFlags.ColumnMajor : 0;

        RawReply* question = Finish(Call("simulate", [.. link, Text("ownDetector", "oracle")]));
        Read<Complex>(question, "H").Should().HaveCount(3 * 300 * 2 * 2);
        Read<long>(question, "toneIndices").Should().StartWith([362, 363]);
        RawReply* reply = Finish(Resume(question->Job, &answer));

        Encoding.UTF8.GetString(Read<byte>(reply, "rows")).Should().Contain("\"bitErrors\":0,");
    }

    private static string? NameOf(RawValue value) => Marshal.PtrToStringUTF8((nint)value.Name);

    private static RawReply* Finish(RawReply* reply)
    {
        while (reply->State == State.Running)
            reply = Resume(reply->Job, null);
        return reply;
    }

    private static string? Refusal(RawReply* reply)
    {
        reply->State.Should().Be(State.BadInput);
        return Marshal.PtrToStringUTF8((nint)reply->Message);
    }

    private static T[] Read<T>(RawReply* reply, string name)
        where T : unmanaged
    {
        for (RawValue* value = reply->Values; value < reply->Values + reply->Count; value++)
        {
            if (Marshal.PtrToStringUTF8((nint)value->Name) == name)
                return new ReadOnlySpan<T>(value->Data, (int)value->Bytes / sizeof(T)).ToArray();
        }
        throw new AssertionException($"There is no {name}. {Marshal.PtrToStringUTF8((nint)reply->Message)}");
    }

    private RawReply* Call(string command, params RawValue[] values) =>
        Start((byte*)Pin(Encoding.UTF8.GetBytes(command + '\0')), (RawValue*)Pin(values), values.Length);

    /// <summary>A reply's values, which outlast the next call.</summary>
    private RawValue[] Copy(RawReply* reply)
    {
        RawValue[] values = new ReadOnlySpan<RawValue>(reply->Values, reply->Count).ToArray();
        foreach (ref RawValue value in values.AsSpan())
            value.Data = Pin(new ReadOnlySpan<byte>(value.Data, (int)value.Bytes).ToArray());
        return values;
    }

    private RawValue[] Settings(string pairs) =>
        [.. pairs.Split(' ').Select(pair => pair.Split('=')).Select(sides => Text(sides[0], sides[1]))];

    private RawValue Text(string name, string text) =>
        Numbers(name, []) with { Type = DataType.Text, Data = Pin(Encoding.UTF8.GetBytes(text + '\0')) };

    private RawValue Numbers(string name, double[] numbers, params long[] shape)
    {
        var value = new RawValue { Type = DataType.Real, Data = Pin(numbers), Rank = shape.Length };
        Encoding.UTF8.GetBytes(name, new Span<byte>(value.Name, RawValue.NameBytes));
        shape.CopyTo(new Span<long>(value.Shape, RawValue.MaxRank));
        return value;
    }

    private void* Pin(Array array)
    {
        pinned.Add(GCHandle.Alloc(array, GCHandleType.Pinned));
        return (void*)pinned[^1].AddrOfPinnedObject();
    }
}
