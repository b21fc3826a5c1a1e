using System.Runtime.InteropServices;

namespace Gobmd.Milp.Scip;

/// <summary>
/// The part of SCIP 10's C interface in use. SCIP_Bool is a four-byte integer; an <c>int</c> result is a return code.
/// </summary>
internal static unsafe partial class ScipNative
{
    public const int Okay = 1, NoMemory = -1;
    public const uint False = 0, True = 1;
    public const double Infinity = 1e20;

    private const StringMarshalling Utf8 = StringMarshalling.Utf8;

    public static void Check(int returnCode)
    {
        if (returnCode == NoMemory)
            throw new InsufficientMemoryException("SCIP ran out of memory. Allow the process more, or use the engine tree.");
        if (returnCode != Okay)
            throw new ScipException(returnCode);
    }

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPcreate(out nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPfree(ref nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludeConshdlrLinear(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludeConshdlrIntegral(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludeNodeselDfs(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludeBranchruleMostinf(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludeBranchrulePscost(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPincludePropRedcost(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial void SCIPsetMessagehdlrQuiet(nint scip, uint quiet);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPsetBoolParam(nint scip, string name, uint value);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPsetIntParam(nint scip, string name, int value);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPsetLongintParam(nint scip, string name, long value);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPsetRealParam(nint scip, string name, double value);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPcreateProbBasic(nint scip, string name);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPfreeProb(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPtransformProb(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPsetObjlimit(nint scip, double limit);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPcreateVarBasic(
        nint scip, out nint variable, string name, double lower, double upper, double cost, VariableType type);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddVar(nint scip, nint variable);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPreleaseVar(nint scip, ref nint variable);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPgetTransformedVar(nint scip, nint variable, out nint transformed);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddVarLocksType(nint scip, nint variable, int lockType, int down, int up);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial double SCIPvarGetLbLocal(nint variable);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial double SCIPvarGetUbLocal(nint variable);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial int SCIPchgVarBranchDirection(nint scip, nint variable, BranchDirection direction);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPchgVarBranchPriority(nint scip, nint variable, int priority);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddExternBranchCand(nint scip, nint variable, double score, double value);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPcreateConsBasicLinear(
        nint scip, out nint constraint, string name, int count, nint* variables, double* values, double lower, double upper);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddCons(nint scip, nint constraint);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPreleaseCons(nint scip, ref nint constraint);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPincludeConshdlrBasic(
        nint scip, out nint handler, string name, string description, int enforcePriority, int checkPriority,
        int eagerFrequency, uint needsConstraints, void* enforceLp, void* enforcePseudo, void* check, void* locks,
        nint data);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPsetConshdlrInitlp(nint scip, nint handler, void* prepare);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPsetConshdlrSepa(
        nint scip, nint handler, void* separateLp, void* separateSolution, int frequency, int priority, uint delay);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial nint SCIPconshdlrGetData(nint handler);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPincludeEventhdlrBasic(
        nint scip, out nint handler, string name, string description, void* execute, nint data);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPsetEventhdlrInit(nint scip, nint handler, void* initialise);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial nint SCIPeventhdlrGetData(nint handler);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPcatchEvent(nint scip, ulong mask, nint handler, nint data, int* filterPosition);

    [LibraryImport(ScipLibrary.Name, StringMarshalling = Utf8)]
    public static partial int SCIPcreateEmptyRowConshdlr(
        nint scip, out nint row, nint handler, string name, double lower, double upper, uint local, uint modifiable,
        uint removable);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddVarsToRow(nint scip, nint row, int count, nint* variables, double* values);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPaddRow(nint scip, nint row, uint force, out uint infeasible);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPreleaseRow(nint scip, ref nint row);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPgetSolVals(nint scip, nint solution, int count, nint* variables, double* values);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial nint SCIPgetCurrentNode(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial long SCIPnodeGetNumber(nint node);

    [LibraryImport(ScipLibrary.Name)]
    [SuppressGCTransition]
    public static partial int SCIPnodeGetDepth(nint node);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPsolve(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPinterruptSolve(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial int SCIPinterruptLP(nint scip, uint interrupt);

    [LibraryImport(ScipLibrary.Name)]
    public static partial ScipStatus SCIPgetStatus(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial double SCIPgetDualbound(nint scip);

    [LibraryImport(ScipLibrary.Name)]
    public static partial long SCIPgetNTotalNodes(nint scip);
}
