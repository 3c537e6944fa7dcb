namespace Trimtab.Files.Logs;

/// <summary>A buffered view of any part of a file. Each view is valid until the next is taken.</summary>
internal sealed class ByteWindow(Stream stream, MessageFile file, int readAhead) : IDisposable
{
    // The buffer holds the file's bytes from start to start + filled.
    private byte[] buffer = [];
    private long start;
    private int filled;

    /// <summary>So many bytes from a position within the file, or all that are left.</summary>
    public ArraySegment<byte> At(long position, int count)
    {
        count = (int)Math.Min(count, file.Length - position);
        if (position < start || position + count > start + filled)
            Fill(position, count);
        return new ArraySegment<byte>(buffer, (int)(position - start), count);
    }

    public void Dispose() => stream.Dispose();

    private void Fill(long position, int count)
    {
        bool overlaps = position >= start && position < start + filled;
        ReadOnlySpan<byte> kept = overlaps ? buffer.AsSpan(0, filled)[(int)(position - start)..] : [];
        int wanted = (int)Math.Min((long)count + readAhead, file.Length - position);
        if (wanted > buffer.Length)
            buffer = new byte[Math.Min(wanted + wanted / 4, file.Length)];
        kept.CopyTo(buffer);
        try
        {
            stream.Position = position + kept.Length;
            stream.ReadExactly(buffer.AsSpan(kept.Length..wanted));
        }
        catch (IOException error)
        {
            throw new TrimtabException(
                $"Cannot read '{file.Name}': {error.Message} If it is being replaced, fit a copy of it.",
                cause: error
            );
        }
        start = position;
        filled = wanted;
    }
}
