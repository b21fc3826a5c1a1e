using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Matlab;

/// <summary>A string, table or other object, of which a MAT-file holds just a handle into MATLAB's own store.</summary>
internal static class MatlabObject
{
    public static Variable Of(string name, int[] shape, string type) => new(name, shape, type)
    {
        WhyUnread = $"{UserText.Excerpt(name, 120)} is a MATLAB {UserText.Excerpt(type)}, which is stored in an undocumented "
            + (type == "string"
                ? "form. Save text as char (in single quotes), or with char() or cellstr()."
                : "form. Save its content as plain arrays or a struct."),
    };
}
