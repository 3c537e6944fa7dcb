using System.Diagnostics;
using System.Runtime.InteropServices;
using Trimtab.Cli.Output;

namespace Trimtab.Cli.Commands;

/// <summary>
/// Until disposed, catches Ctrl-C, a request to terminate such as a scheduler sends, and the closing of the terminal,
/// so that finished work can be written first. A later signal ends the process, and leaves no half-written file.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    // One request often comes twice: to the process, and to its group.
    private static readonly TimeSpan SameRequest = TimeSpan.FromSeconds(1);

    private readonly Func<Response> onFirst;
    private readonly PosixSignalRegistration[] registrations;
    private readonly TaskCompletionSource finished = new();
    private long firstAt;

    /// <param name="onFirst">Is called at the first signal, on a thread of its own.</param>
    public StopSignals(Func<Response> onFirst)
    {
        this.onFirst = onFirst;
        registrations = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT],
            signal => PosixSignalRegistration.Create(signal, Handle)
        );
    }

    public enum Response
    {
        /// <summary>The process ends, as it would with no handler.</summary>
        End,

        /// <summary>The process goes on, to finish in its own way.</summary>
        GoOn,
    }

    public void Dispose()
    {
        finished.TrySetResult();
        Array.ForEach(registrations, registration => registration.Dispose());
    }

    private Response Respond()
    {
        long earlier = Interlocked.CompareExchange(ref firstAt, Stopwatch.GetTimestamp(), comparand: 0);
        if (earlier == 0)
            return onFirst();
        return Stopwatch.GetElapsedTime(earlier) < SameRequest ? Response.GoOn : Response.End;
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = Respond() == Response.GoOn;
        if (!context.Cancel)
        {
            TemporaryFiles.Abandon();
            return;
        }

        // When its console closes, Windows ends a process as soon as the handler returns.
        if (OperatingSystem.IsWindows() && context.Signal is (PosixSignal.SIGHUP or PosixSignal.SIGTERM))
            finished.Task.Wait();
    }
}
