using Gobmd.Milp;

namespace Gobmd.Cli.Solving;

/// <summary>Shows how long solves stand: one redrawn line on a screen, or a line every ten seconds in a log.</summary>
internal sealed class SolveProgress(Terminal terminal)
{
    private const int Width = 79;

    private readonly Lock drawing = new();
    private readonly int intervalMilliseconds = terminal.IsInteractive ? 200 : 10_000;
    private long lastDrawn = Environment.TickCount64;
    private bool isVisible;

    public IProgress<MlProgress> For(string id) => new Reporter(this, id);

    /// <summary>Prints a line of its own, clear of the progress line.</summary>
    public void Print(TextWriter writer, string text)
    {
        lock (drawing)
        {
            Clear();
            writer.WriteLine(text);
        }
    }

    public void Clear()
    {
        lock (drawing)
        {
            if (isVisible)
                Show($"\r{new string(' ', Width)}\r");
            isVisible = false;
        }
    }

    private void Draw(string id, MlProgress progress)
    {
        lock (drawing)
        {
            if (Environment.TickCount64 - lastDrawn < intervalMilliseconds)
                return;
            lastDrawn = Environment.TickCount64;
            isVisible = terminal.IsInteractive;
            string text = $"{UserText.Excerpt(id, 12)}: {progress.Elapsed.TotalSeconds:F0} s, "
                + $"best {progress.Objective:G7}, bound {progress.LowerBound:G7}, {progress.Nodes:N0} nodes";
            Show(isVisible ? $"\r{text.PadRight(Width)[..Width]}" : $"gobmd: problem {text}{Environment.NewLine}");
        }
    }

    private void Show(string text)
    {
        try
        {
            terminal.Error.Write(text);
        }
        catch (IOException)
        {
            // The screen has hung up, and the results must still reach their file.
        }
    }

    private sealed class Reporter(SolveProgress line, string id) : IProgress<MlProgress>
    {
        public void Report(MlProgress value) => line.Draw(id, value);
    }
}
