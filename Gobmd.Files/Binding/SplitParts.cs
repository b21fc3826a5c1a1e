using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Complex arrays saved as two real ones: H_re and H_im, H_real and H_imag, or the fields H.re and H.im.</summary>
internal static class SplitParts
{
    private static readonly (string Real, string Imaginary)[] Endings = [("re", "im"), ("real", "imag")];

    /// <summary>The variables with each such pair as one. Not if its name is taken, or the user names a part.</summary>
    public static List<Variable> Join(List<Variable> variables, InputOptions options)
    {
        if (!variables.Exists(variable => StemOf(variable) is not null))
            return variables;
        ILookup<string, Variable> byName = variables.ToLookup(variable => variable.Name, StringComparer.OrdinalIgnoreCase);
        HashSet<Variable> replaced = [];
        List<Variable> joined = [];
        foreach (Variable real in variables)
        {
            if (StemOf(real) is not (string stem, string partner))
                continue;
            Variable? whole = byName[stem].FirstOrDefault(variable => variable.Name == stem);
            Variable? imaginary = byName[partner].FirstOrDefault(part => part.Name.StartsWith(stem, StringComparison.Ordinal));
            if (imaginary is not { IsNumeric: true, IsComplex: false } || whole is { IsContainer: false, IsAttribute: false }
                || options.Names.Values.Select(variables.At).Any(named => named == real || named == imaginary))
            {
                continue;
            }
            joined.Add(Combine(stem, real.Parent == stem ? whole?.Parent ?? "" : real.Parent, real, imaginary));
            replaced.UnionWith([real, imaginary, whole ?? real]);
        }
        return [.. joined, .. variables.Where(variable => !replaced.Contains(variable))];
    }

    private static (string Stem, string Partner)? StemOf(Variable variable)
    {
        string name = variable.Name;
        foreach ((string real, string imaginary) in Endings)
        {
            int end = name.Length - real.Length;
            if (end > 1 && name[end - 1] is '_' or '.' or '/' && name.EndsWith(real, StringComparison.OrdinalIgnoreCase)
                && variable is { IsNumeric: true, IsComplex: false } && variable.Leaf.Length != real.Length + 1)
            {
                return (name[..(end - 1)], name[..end] + imaginary);
            }
        }
        return null;
    }

    private static Variable Combine(string name, string parent, Variable real, Variable imaginary)
    {
        if (!real.Shape.SequenceEqual(imaginary.Shape))
            return new(name, real.Shape, real.Type) { Parent = parent, Defect = $"{real} and {imaginary} differ in shape." };
        return new(name, real.Shape, real.Type)
        {
            Parent = parent,
            IsComplex = true,
            IsColumnMajor = real.IsColumnMajor,
            StackAxis = real.StackAxis,
            Open = () => new Parts(real.Open!().Real, InOrderOfReal()),
        };

        NumberSource InOrderOfReal() => real.IsColumnMajor == imaginary.IsColumnMajor
            ? imaginary.Open!().Real
            : Variable.SourceOf((real.IsColumnMajor ? imaginary.Read().Transposed() : imaginary.Read()).Real);
    }
}
