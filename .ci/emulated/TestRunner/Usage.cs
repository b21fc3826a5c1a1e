using System.Reflection;
using Mono.Cecil;

namespace TestRunner;

/// <summary>Tells what a test is about from the code that it calls, so that neither its name nor its folder matters.</summary>
internal sealed class Usage(string testAssembly)
{
    private readonly ModuleDefinition module = ModuleDefinition.ReadModule(testAssembly);
    private readonly Dictionary<int, HashSet<string>> namespacesByTest = [];

    /// <summary>Whether it names the namespace or one within it, itself or through its lambdas and the tests' helpers.</summary>
    public bool Uses(MethodInfo test, string name)
    {
        if (!namespacesByTest.TryGetValue(test.MetadataToken, out HashSet<string>? used))
        {
            namespacesByTest[test.MetadataToken] = used = [];
            Visit((MethodDefinition)module.LookupToken(test.MetadataToken), [], used);
        }
        return used.Any(each => $"{each}.".StartsWith($"{name}.", StringComparison.Ordinal));
    }

    private void Visit(MethodDefinition method, HashSet<MethodDefinition> visited, HashSet<string> used)
    {
        if (!method.HasBody || !visited.Add(method))
            return;
        foreach (object operand in method.Body.Instructions.Select(step => step.Operand))
        {
            if (operand is not MemberReference { DeclaringType: TypeReference owner } member)
                continue;
            used.Add(owner.Namespace);
            if (owner.GetElementType() is not TypeDefinition helper)
                continue;
            // Any method of a new object may run, such as the body of an iterator. So may a static constructor.
            foreach (MethodDefinition next in helper.Methods.Where(each => member.Name == ".ctor" || each.Name == ".cctor"))
                Visit(next, visited, used);
            if (member is MethodReference callee)
                Visit(callee.Resolve(), visited, used);
        }
    }
}
