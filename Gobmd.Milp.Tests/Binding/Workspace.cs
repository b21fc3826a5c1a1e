using System.Numerics;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Signal;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Tests.Binding;

/// <summary>The variables of a made-up file, in which each entry is a formula of its place.</summary>
internal sealed class Workspace(bool isColumnMajor = false)
{
    private readonly List<Variable> variables = [];

    public List<string> Warnings { get; } = [];

    /// <summary>No two entries of a set of channels are alike.</summary>
    public static Complex Entry(int problem, int antenna, int user) =>
        new(1 + problem + 0.01 * antenna + 0.0001 * user, -2 - problem * problem - 0.03 * user - 0.0005 * antenna);

    /// <summary>Signs that differ with the problem, the antenna and the part.</summary>
    public static Complex Sign(int problem, int antenna) =>
        new(((problem + 5) >> antenna & 1) * 2 - 1, ((3 * problem + 1) >> antenna & 1) * 2 - 1);

    public static double PartOf(Complex number, int part) => part == 0 ? number.Real : number.Imaginary;

    public static void ShouldBe(Channel channel, int problem, int antennas, int users)
    {
        (channel.Rows, channel.Columns).Should().Be((2 * antennas, 2 * users));
        for (int i = 0; i < antennas; i++)
        {
            for (int j = 0; j < users; j++)
                new Complex(channel.Row(i)[j], channel.Row(antennas + i)[j]).Should().Be(Entry(problem, i, j));
        }
    }

    /// <summary>Adds an array, and the groups around it. It is complex if any entry is.</summary>
    public Workspace Add(string path, int[] shape, Func<int[], Complex> entry, bool isAttribute = false)
    {
        Complex[] numbers = [.. Enumerable.Range(0, (int)Limits.Count(shape)).Select(offset => entry(PlaceOf(offset, shape)))];
        bool isComplex = numbers.Any(number => number.Imaginary != 0);
        variables.Add(new Variable(path, shape, "double")
        {
            Parent = AddGroupAround(path),
            IsAttribute = isAttribute,
            IsComplex = isComplex,
            IsColumnMajor = isColumnMajor,
            Open = () => new Parts(Part(0), isComplex ? Part(1) : null),
        });
        return this;

        NumberSource Part(int part) => Variable.SourceOf(Array.ConvertAll(numbers, number => PartOf(number, part)));
    }

    public Channel[] Channels(params string[] settings)
    {
        var set = new ChannelSet(Options(settings));
        foreach (Func<Channel> matrix in set.Matrices(variables))
            set.Add(matrix());
        return set.Finish("");
    }

    public DetectionProblem[] Problems(params string[] settings)
    {
        InputOptions options = Options(settings);
        var bound = new ProblemVariables(variables, options);
        var stack = new ProblemStack(bound, options);
        new UnusedVariables("", options).WarnOf(bound, areKeys: false);
        return [.. stack.Read(1).Select(build => build().Problem)];
    }

    private int[] PlaceOf(int offset, int[] shape)
    {
        var place = new int[shape.Length];
        for (int k = 0; k < shape.Length; k++)
        {
            int axis = isColumnMajor ? k : shape.Length - 1 - k;
            (offset, place[axis]) = Math.DivRem(offset, shape[axis]);
        }
        return place;
    }

    private string AddGroupAround(string path)
    {
        string group = path[..Math.Max(0, path.AsSpan().LastIndexOfAny('.', '/'))];
        if (group.Length > 0 && !variables.Exists(variable => variable.Name == group))
            variables.Add(new Variable(group, [], "group") { Parent = AddGroupAround(group), IsContainer = true });
        return group;
    }

    /// <summary>Each setting is its name and its values, with spaces between.</summary>
    private InputOptions Options(string[] settings)
    {
        var values = new SettingValues(InputSettings.ForProblems);
        foreach (string[] words in settings.Select(setting => setting.Split(' ')))
            _ = words is [string name, string only] ? values.Set(name, only) : values.Set(words[0], words.AsSpan(1));
        return InputSettings.ReadForProblems(values) with { Warn = Warnings.Add };
    }
}
