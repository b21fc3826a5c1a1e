using System.Diagnostics;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>Progress on standard error: one line redrawn on a screen, and ever rarer lines in a log.</summary>
internal sealed class ProgressLine(Terminal terminal) : IProgress<StudyProgress>, IDisposable
{
    private const double FirstLogSeconds = 2, LongestLogGapSeconds = 300;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double nextLogSeconds = FirstLogSeconds;
    private int drawnLength;

    public void Report(StudyProgress value)
    {
        if (value.Advice is string advice)
            Tell($"gobmd: {Setting.AsFlags(advice)}");
        string line = value.ToString();
        double elapsed = clock.Elapsed.TotalSeconds;
        if (terminal.IsInteractive)
        {
            terminal.Error.Write($"\r{line.PadRight(drawnLength)}");
            drawnLength = line.Length;
        }
        else if (elapsed >= nextLogSeconds)
        {
            terminal.Error.WriteLine(line);
            nextLogSeconds = elapsed + Math.Min(elapsed, LongestLogGapSeconds);
        }
    }

    /// <summary>Writes a note on a line of its own.</summary>
    public void Tell(string note)
    {
        Clear();
        terminal.Error.WriteLine(note);
    }

    public void Dispose() => Clear();

    private void Clear()
    {
        if (drawnLength > 0)
            terminal.Error.Write($"\r{new string(' ', drawnLength)}\r");
    }
}
