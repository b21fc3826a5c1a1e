using System.Text;
using System.Text.Json;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Files.Formats.Json;

/// <summary>Reads one JSON record: an object whose keys are the variables, or a bare array.</summary>
internal static class JsonVariables
{
    private static readonly JsonReaderOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = Limits.Nesting,
    };

    public static List<Variable> Read(byte[] text, long line)
    {
        try
        {
            return Parse(text);
        }
        catch (JsonException fault)
        {
            if (QuoteNonFinite(text) is byte[] quoted)
                return Read(quoted, line);
            throw new BadInputException(
                $"Not valid JSON at line {line + fault.LineNumber}, byte {fault.BytePositionInLine + 1}: {Cause(text, fault)}",
                fault);
        }
        catch (InvalidOperationException fault)
        {
            throw new BadInputException($"A name or label is not valid Unicode. {TextOptions.EncodingAdvice}", fault);
        }
    }

    private static string Cause(ReadOnlySpan<byte> text, JsonException fault)
    {
        for (long line = 0; line < fault.LineNumber; line++)
            text = text[(text.IndexOf((byte)'\n') + 1)..];
        text = text[(int)Math.Min(text.Length, fault.BytePositionInLine ?? 0)..];
        return text.IsEmpty ? "it ends early, with a bracket or quote still open."
            : fault.Message.Contains("depth", StringComparison.Ordinal) ? $"its depth is past the limit of {Limits.Nesting}."
            : $"'{UserText.Excerpt(Encoding.UTF8.GetString(text[..Math.Min(text.Length, 80)]), 20)}' is not expected there.";
    }

    private static List<Variable> Parse(byte[] text)
    {
        var reader = new Utf8JsonReader(text, Options);
        reader.Read();
        List<Variable> variables = reader.TokenType == JsonTokenType.StartObject
            ? ReadMembers(ref reader, "")
            : [ReadValue(ref reader, Variable.Unnamed)];
        reader.Read();
        return AsComplex(Variable.Unnamed, variables, "") is Variable bare ? [bare] : variables;
    }

    private static List<Variable> ReadMembers(ref Utf8JsonReader reader, string prefix)
    {
        List<Variable> members = [];
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = prefix + reader.GetString()!.Trim();
            Limits.RequireVariables(members.Count);
            reader.Read();
            if (reader.TokenType == JsonTokenType.Null)
                continue;
            if (name.Equals(Keys.Constraints, StringComparison.OrdinalIgnoreCase))
                members.AddRange(ReadConstraints(ref reader));
            else if (name.Equals(Keys.Id, StringComparison.OrdinalIgnoreCase) && reader.TokenType == JsonTokenType.Number)
                members.Add(new Variable(name, [], "number") { Text = Encoding.UTF8.GetString(reader.ValueSpan) });
            else
                members.Add(ReadValue(ref reader, name));
        }
        return members;
    }

    private static Variable ReadValue(ref Utf8JsonReader reader, string name)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            List<Variable> members = ReadMembers(ref reader, name + ".");
            return AsComplex(name, members, name + ".")
                ?? new Variable(name, [], "object")
                {
                    Defect = $"{name} is an object; a complex array has just the keys re and im.",
                    Members = members,
                };
        }
        if (reader.TokenType == JsonTokenType.String && reader.GetString() is string text)
        {
            return NumberText.TryParse(text, out double real, out double? imaginary)
                ? new Variable(name, new Values([], [real], imaginary is double part ? [part] : null), "string") { Text = text }
                : new Variable(name, [], "string") { Text = text };
        }
        return JsonArray.Read(ref reader, name);
    }

    private static Variable? AsComplex(string name, List<Variable> members, string prefix)
    {
        if (members.Count != 2)
            return null;
        (Variable? re, Variable? im) = PartNames.Words
            .Select(words => (Real: Find(members, prefix + words.Real), Imaginary: Find(members, prefix + words.Imaginary)))
            .FirstOrDefault(parts => parts is (not null, not null));
        if (re is null || im is null)
            return null;
        if (IsReal(re) && IsReal(im) && re.Shape.AsSpan().SequenceEqual(im.Shape))
            return new Variable(name, new Values(re.Shape, re.Read().Real, im.Read().Real));
        return new Variable(name, [], "object")
        {
            Defect = re.Defect ?? im.Defect ?? $"{re} and {im} must be real arrays of one shape.",
        };
    }

    /// <summary>Turns the list of constraints into the three arrays that other formats hold.</summary>
    private static List<Variable> ReadConstraints(ref Utf8JsonReader reader)
    {
        Utf8JsonReader ahead = reader;
        bool isList = reader.TokenType == JsonTokenType.StartArray;
        if (isList)
            ahead.Read();
        if (ahead.TokenType != JsonTokenType.StartObject)
            return [ReadValue(ref reader, Keys.Constraints)];
        List<double> coefficients = [], lower = [], upper = [];
        for (reader = ahead; reader.TokenType == JsonTokenType.StartObject; reader.Read())
        {
            string prefix = $"constraint {lower.Count + 1}'s ";
            List<Variable> members = ReadMembers(ref reader, prefix);
            Variable? row = Find(members, prefix + "coefficients");
            Variable? low = Find(members, prefix + "lower"), high = Find(members, prefix + "upper");
            bool hasOtherKeys = members.Exists(member => member != row && member != low && member != high);
            if (row is null || hasOtherKeys || !members.TrueForAll(IsReal))
            {
                throw new BadInputException(
                    $"Constraint {lower.Count + 1} must hold real numbers under coefficients, lower and upper alone.");
            }

            if (row.Count * lower.Count != coefficients.Count || low?.Count > 1 || high?.Count > 1)
            {
                throw new BadInputException(
                    $"Constraint {lower.Count + 1} must have a coefficient for each real symbol and one number a side.");
            }

            coefficients.AddRange(row.Read().Real);
            lower.Add(low?.Count == 1 ? low.Read().Real[0] : double.NegativeInfinity);
            upper.Add(high?.Count == 1 ? high.Read().Real[0] : double.PositiveInfinity);
            if (!isList)
                break;
        }
        if (isList && reader.TokenType != JsonTokenType.EndArray)
            throw new BadInputException($"Constraint {lower.Count + 1} is not an object.");
        return
        [
            new(Keys.Constraints, new Values([lower.Count, coefficients.Count / lower.Count], [.. coefficients])),
            new(Keys.ConstraintsLower, Values.Vector([.. lower])),
            new(Keys.ConstraintsUpper, Values.Vector([.. upper])),
        ];
    }

    private static bool IsReal(Variable variable) => variable.IsNumeric && !variable.IsComplex;

    private static Variable? Find(List<Variable> members, string name) =>
        members.Find(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Python and Octave write NaN and Infinity bare, which JSON forbids. Null if there is none.</summary>
    private static byte[]? QuoteNonFinite(byte[] text)
    {
        using var quoted = new MemoryStream();
        bool inString = false;
        int copied = 0;
        for (int i = 0; i < text.Length; i++)
        {
            ReadOnlySpan<byte> rest = text.AsSpan(i);
            inString ^= text[i] == '"';
            int length =
                inString ? 0 : rest.StartsWith("Infinity"u8) ? 8 : rest.StartsWith("Inf"u8) || rest.StartsWith("NaN"u8) ? 3 : 0;
            if (length > 0)
            {
                int from = i > copied && text[i - 1] == '-' ? i - 1 : i;
                quoted.Write(
                    [.. text.AsSpan(copied, from - copied), (byte)'"', .. text.AsSpan(from, i + length - from), (byte)'"']);
                copied = i + length;
                i = copied - 1;
            }
            else if (inString && text[i] == '\\')
            {
                i++;
            }
        }
        quoted.Write(text.AsSpan(copied));
        return copied > 0 ? quoted.ToArray() : null;
    }
}
