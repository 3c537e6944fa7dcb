namespace Trimtab.Cli.Output;

/// <summary>The files that are half written, so that a process which is about to end can remove them.</summary>
internal static class TemporaryFiles
{
    private static readonly Lock Gate = new();
    private static readonly HashSet<string> Open = [];

    public static FileStream Create(string path)
    {
        lock (Gate)
        {
            var stream = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, bufferSize: 0);
            Open.Add(path);
            return stream;
        }
    }

    /// <summary>Puts finished files in their places. The process is not abandoned half way through that.</summary>
    public static void Commit(Action replace)
    {
        lock (Gate)
            replace();
    }

    public static void Remove(string path)
    {
        lock (Gate)
        {
            if (Open.Remove(path))
                File.Delete(path);
        }
    }

    /// <summary>Removes them all, and keeps the lock, so that no other is made before the process ends.</summary>
    public static void Abandon()
    {
        Gate.Enter();
        foreach (string path in Open.ToArray())
            Remove(path);
    }
}
