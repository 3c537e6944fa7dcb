namespace Trimtab.Cli;

internal enum ExitCode
{
    Done = 0,

    /// <summary>The input was good but the run failed: it diverged.</summary>
    Failed = 1,

    /// <summary>Bad input or usage, or a file that cannot be read or written.</summary>
    BadInput = 2,

    /// <summary>Stopped by Ctrl-C, as shells report it.</summary>
    Interrupted = 130,
}
