namespace Trimtab.Files.Logs;

/// <summary>
/// A variable in a zlib stream. Its numbers are unpacked in pieces, each when it is first read. A large array is a
/// piece of its own, and small neighbours share one, since each piece costs a pass from the start of the stream.
/// </summary>
internal sealed class MatCompressedVariable(string file, ArraySegment<byte> packed, bool bigEndian, Inflation inflation)
{
    // Deflate cannot do better than this.
    private const int GreatestRatio = 1032;

    // Arrays share a piece up to this part of the variable, or up to this length if that is more.
    private const int Shares = 8;
    private const long LeastSharedLength = 1 << 20;

    private long sharedLength;
    private Piece? lastPiece;
    private bool isVerified;

    public ArrayField List(ArrayLimits limits)
    {
        using MatStream stream = Open();
        MatTag tag = stream.ReadTag();
        if (tag.Length > (long)GreatestRatio * packed.Count)
            throw new InvalidDataException("a variable claims more data than it holds");
        sharedLength = Math.Max(LeastSharedLength, tag.Length / Shares);
        ArrayField variable = new MatArrayReader(stream, limits, inflation, Locate).ReadVariable(tag);

        // Finding the names in a struct or a cell array has already passed over nearly all of it.
        if (variable.Node is FieldsNode or MembersNode)
        {
            stream.Verify();
            isVerified = true;
        }
        return variable;
    }

    private MatStream Open() => new(packed, bigEndian, isCompressed: true);

    private Func<ReadOnlyMemory<byte>> Locate(MatTag numbers)
    {
        if (lastPiece is null || numbers.End - lastPiece.Start > sharedLength)
            lastPiece = new Piece(numbers.Start, Unpack);
        Piece piece = lastPiece;
        piece.End = numbers.End;
        int offset = (int)(numbers.Start - piece.Start);
        return () => piece.Bytes.AsMemory(offset);
    }

    private byte[] Unpack(Piece piece)
    {
        long length = piece.End - piece.Start;
        inflation.Add(length);
        try
        {
            using MatStream stream = Open();
            stream.SkipTo(piece.Start);
            byte[] bytes = stream.Read((int)length);
            if (!isVerified)
                stream.Verify();
            return bytes;
        }
        catch (InvalidDataException error)
        {
            throw MatFile.Damaged(file, error);
        }
    }

    private sealed class Piece
    {
        private readonly Lazy<byte[]> bytes;

        public Piece(long start, Func<Piece, byte[]> unpack)
        {
            Start = start;
            bytes = new Lazy<byte[]>(() => unpack(this));
        }

        public long Start { get; }

        /// <summary>Grows only while the variable is being listed.</summary>
        public long End { get; set; }

        public byte[] Bytes => bytes.Value;
    }
}
