namespace Gobmd.Files.Arrays;

/// <summary>Turns what goes wrong in reading into a message that names the cause and the place.</summary>
internal static class Faults
{
    /// <summary>What to tell the user if the input is at fault; otherwise null.</summary>
    public static string? CauseOf(Exception fault) => fault switch
    {
        _ when BadInputException.Covers(fault) => fault.Message,
        EndOfStreamException => "The file ends early.",
        // zlib's own exception is not a public type.
        _ when fault is InvalidDataException || fault.GetType().Name == "ZLibException" =>
            "The compressed data is damaged or ends early, or is packed in a way that cannot be read.",
        _ => null,
    };

    /// <summary>Runs a step, and puts the place before any complaint about the input.</summary>
    public static T At<T>(string place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (CauseOf(fault) is string cause)
        {
            throw new BadInputException($"{place}: {cause}", fault);
        }
        catch (IOException fault)
        {
            throw new BadInputException($"{place}: It is damaged or cannot be read. {fault.Message}", fault);
        }
    }

    public static IEnumerable<T> EachAt<T>(string place, IEnumerable<T> items)
    {
        using IEnumerator<T> each = items.GetEnumerator();
        while (At(place, each.MoveNext))
            yield return each.Current;
    }
}
