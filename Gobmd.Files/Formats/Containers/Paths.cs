using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Containers;

/// <summary>Lists what the structs, cells and groups of a file hold, as variables whose names are their paths.</summary>
internal sealed class Paths
{
    private const int LongestPath = 1024;

    private readonly List<Variable> variables = [];
    private long entered;

    public static List<Variable> List(IEnumerable<Item> top)
    {
        var paths = new Paths();
        int count = 0;
        foreach (Item item in top)
        {
            Limits.RequireVariables(count++);
            paths.Add(item, "", 0);
        }
        return paths.variables;
    }

    private static Variable Container(Variable like, string parent, string? defect = null) =>
        new(like.Name, like.Shape, like.Type) { Parent = parent, IsContainer = true, Defect = defect };

    private static BadInputException Miscounted(Variable container, int count) =>
        new($"The file is damaged: {container.Name} claims {container.Count:N0} elements and has {count:N0}.");

    /// <summary>A saved workspace holds much else, so a container that cannot be entered is no reason to refuse it.</summary>
    private void Add(Item item, string parent, int depth)
    {
        if (!item.IsContainer)
        {
            Add(item.Variable, parent);
            foreach (Variable attribute in item.Attributes.TakeWhile(_ => variables.Count < Limits.Variables))
                Add(attribute, item.Variable.Name);
            return;
        }
        int mark = variables.Count;
        try
        {
            if (depth >= Limits.Nesting || item.Variable.Name.Length > LongestPath)
                throw new BadInputException($"A path may be {Limits.Nesting} deep and {LongestPath:N0} characters long.");
            if (item.Cells is not null)
                AddCells(item.Variable, item.Cells(), parent, depth + 1);
            else
                AddFields(item, parent, depth + 1);
        }
        catch (Exception fault) when (Faults.CauseOf(fault) is string cause)
        {
            variables.RemoveRange(mark, variables.Count - mark);
            variables.Add(Container(item.Variable, parent, $"{UserText.Excerpt(item.Variable.Name)} is not entered. {cause}"));
        }
    }

    private void Add(Variable variable, string parent)
    {
        variable.Parent = parent;
        variables.Add(variable);
    }

    private void AddCells(Variable cell, Members members, string parent, int depth)
    {
        if (members.Count != cell.Count)
            throw Miscounted(cell, members.Count);
        if (MemberStack.Gather(cell.Name, members, PathOf) is Variable stack)
        {
            Add(stack, parent);
            return;
        }
        Spend(members.Count);
        int mark = variables.Count;
        variables.Add(Container(cell, parent));
        for (int i = 0; i < members.Count; i++)
            Add(members.At(i, PathOf(i)), cell.Name, depth);
        InheritReason(mark);

        string PathOf(int index) => $"{cell.Name}{{{index + 1}}}";
    }

    private void AddFields(Item item, string parent, int depth)
    {
        string path = item.Variable.Name;
        variables.Add(Container(item.Variable, parent));
        foreach ((string field, Members values) in item.Fields!())
        {
            if (values.Count != item.Variable.Count)
                throw Miscounted(item.Variable, values.Count);
            Spend(1);
            string whole = $"{path}{item.Separator}{field}";
            if (values.Count == 1)
                Add(values.At(0, whole), path, depth);
            else if (MemberStack.Gather(whole, values, index => $"{path}({index + 1}).{field}") is Variable stack)
                Add(stack, path);
            else if (values.Count > 0)
                AddEach(item.Variable, field, values, depth);
        }
    }

    /// <summary>The field as a whole is listed too, so that it is refused and not overlooked where a key names it.</summary>
    private void AddEach(Variable array, string field, Members values, int depth)
    {
        Spend(values.Count);
        string whole = $"{array.Name}.{field}";
        int mark = variables.Count;
        variables.Add(new Variable(whole, array.Shape, "field")
        {
            Parent = array.Name,
            IsContainer = true,
            Defect = $"The values of {UserText.Excerpt(whole)} are not arrays of one size, so they are not a stack.",
        });
        for (int i = 0; i < values.Count; i++)
            Add(values.At(i, $"{array.Name}({i + 1}).{field}"), $"{array.Name}({i + 1})", depth);
        InheritReason(mark);
    }

    /// <summary>A list of labels goes unread for the same reason as one of them.</summary>
    private void InheritReason(int container) => variables[container].WhyUnread =
        variables.Skip(container + 1).Select(member => member.WhyUnread).FirstOrDefault(reason => reason is not null);

    private void Spend(int count)
    {
        Limits.RequireVariables(entered + count);
        entered += count;
    }
}
