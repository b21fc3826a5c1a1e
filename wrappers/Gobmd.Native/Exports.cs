using System.Runtime.InteropServices;
using Gobmd.Files;

namespace Gobmd.Native;

/// <summary>What loader.c forwards to. An exception that left one of these would end the host's process.</summary>
internal static unsafe class Exports
{
    private static readonly RawReply* OutOfMemory = LastResort();

    /// <summary>SCIP and OR-Tools lie beside this library, but would be looked for beside the host program.</summary>
    [UnmanagedCallersOnly(EntryPoint = "gobmd_build_set_folder")]
    public static void SetFolder(byte* folder) =>
        AppContext.SetData("APP_CONTEXT_BASE_DIRECTORY", Marshal.PtrToStringUTF8((nint)folder));

    [UnmanagedCallersOnly(EntryPoint = "gobmd_build_start")]
    public static RawReply* Start(byte* command, RawValue* values, int count)
    {
        try
        {
            List<Input> inputs = Input.ReadAll(values, count);
            return ReplyBuffer.Hold(Marshal.PtrToStringUTF8((nint)command) switch
            {
                "solve" => SolveCall.Start(inputs),
                "simulate" => StudyCall.Simulate(inputs),
                "draw" => StudyCall.Draw(inputs),
                var other => throw new BadInputException($"There is no command '{other}'. Choose from solve, simulate, draw."),
            });
        }
        catch (Exception fault)
        {
            return Tell(fault);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "gobmd_build_resume")]
    public static RawReply* Resume(long job, RawValue* answer)
    {
        try
        {
            return ReplyBuffer.Hold(Job.Resume(job, answer is null ? null : Input.Read(answer).Keep()));
        }
        catch (Exception fault)
        {
            Job.Stop(job);
            return Tell(fault);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "gobmd_build_stop")]
    public static RawReply* Stop(long job)
    {
        try
        {
            Reply last = Job.Stop(job);
            ReplyBuffer.Trim();
            return ReplyBuffer.Hold(last);
        }
        catch (Exception fault)
        {
            return Tell(fault);
        }
    }

    private static RawReply* Tell(Exception fault)
    {
        try
        {
            return ReplyBuffer.Hold(Reply.Of(fault));
        }
        catch (OutOfMemoryException)
        {
            return OutOfMemory;
        }
    }

    private static RawReply* LastResort()
    {
        var reply = (RawReply*)NativeMemory.Alloc((nuint)sizeof(RawReply));
        *reply = new RawReply { State = State.Failed, Message = (byte*)Marshal.StringToCoTaskMemUTF8(Reply.NoMemory) };
        return reply;
    }
}
