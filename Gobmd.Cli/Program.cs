using System.CommandLine;
using System.Runtime.InteropServices;
using Gobmd.Cli.Commands;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli;

internal static class Program
{
    /// <summary><c>timeout</c> and job schedulers signal both the process and its group, which is one request.</summary>
    private const int SameSignalMilliseconds = 1000;

    private static int Main(string[] args)
    {
        using var interrupt = new CancellationTokenSource();
        long firstSignal = 0;
        using var onCtrlC = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        using var onHangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);
        var terminal = new Terminal(
            Console.Out, Console.Error, Console.OpenStandardInput, !Console.IsErrorRedirected, interrupt.Token);
        return Run(args, terminal with { EndWithOutput = ClosedPipe.MakeFatal });

        // The first signal asks for the results so far; a later one ends the process.
        void Stop(PosixSignalContext signal)
        {
            Interlocked.CompareExchange(ref firstSignal, Environment.TickCount64, 0);
            signal.Cancel = Environment.TickCount64 - firstSignal < SameSignalMilliseconds;
            interrupt.Cancel();
        }
    }

    internal static int Run(string[] args, Terminal terminal)
    {
        var root = new RootCommand("Provably optimal maximum-likelihood detection for one-bit and multi-bit MIMO.");
        // Scripts call solve in loops, and building the other commands would slow each start.
        foreach (Command command in args is [SolveCommand.Verb, ..] ? [new SolveCommand(terminal)] : AllCommands(terminal))
            root.Subcommands.Add(command);

        if (args is ["help", .. string[] topic])
            args = topic is [] || root.Subcommands.Any(command => command.Name == topic[0]) ? [.. topic, "--help"] : topic;
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && args.Length > 0)
            return Fail(ExitStatus.BadInput, $"{Usage.Complaint(parsed, args)} See --help.");

        try
        {
            int status = parsed.Invoke(new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
            return args.Length == 0 ? ExitStatus.BadInput : status;
        }
        catch (OperationCanceledException) when (terminal.Interrupt.IsCancellationRequested)
        {
            return Fail(ExitStatus.NotProven, "Interrupted.");
        }
        catch (Exception fault) when (BadInputException.Covers(fault) || fault is IOException or UnauthorizedAccessException)
        {
            return Fail(ExitStatus.BadInput, Setting.AsFlags(fault.Message));
        }
        catch (Exception fault) when (fault is PlatformNotSupportedException or InsufficientMemoryException)
        {
            return Fail(ExitStatus.Failure, fault.Message);
        }
        catch (Exception fault) when (fault is OutOfMemoryException || fault.GetBaseException() is OutOfMemoryException)
        {
            return Fail(ExitStatus.Failure, "Out of memory. Allow the process more, or use fewer --threads or a smaller input.");
        }
        catch (Exception fault)
        {
            return Fail(ExitStatus.Failure, $"internal failure ({fault.GetType().Name}): {fault.Message}");
        }

        int Fail(int status, string message)
        {
            terminal.Error.WriteLine($"gobmd: {message}");
            return status;
        }
    }

    private static Command[] AllCommands(Terminal terminal) =>
    [
        new SolveCommand(terminal), new InspectCommand(terminal), new GenerateCommand(terminal), new CompareCommand(terminal),
        SimulateCommand.Create(terminal), MergeCommand.Create(terminal),
        PlotCommand.Create(terminal), FiguresCommand.Create(terminal),
    ];
}
