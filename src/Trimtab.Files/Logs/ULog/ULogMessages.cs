using System.Buffers.Binary;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// One pass over the data messages of a ULog file. The format has no checksums, so a message is trusted only if another
/// starts where it ends: bytes lost from it, or added to it, would move that start.
/// </summary>
internal sealed class ULogMessages : IDisposable
{
    /// <summary>Each message starts with two bytes of size and one of type.</summary>
    public const int HeaderLength = 3;

    // Text, parameters and unknown types have no shape to check. So many in a row are taken to be no accident.
    private const int LongestChain = 4;

    // The most bytes that judging one message looks at.
    private const int Reach = (LongestChain + 2) * (HeaderLength + ushort.MaxValue);
    private const int ReadAhead = 1 << 19;

    private const string MisfitWarning = "a message with no subscription, or not of its format's size, is skipped.";

    // Now and then, damage looks like a message that ends just where a real one starts.
    private const string UnknownWarning =
        "a message of an unknown kind is skipped. If it is damage, the message before it may be wrong.";

    private readonly ByteWindow window;
    private readonly long[] sectionEnds;
    private readonly ULogFormats formats;
    private readonly ULogSubscriptions subscriptions;
    private int section;
    private long next = ULogHeader.Length;
    private ArraySegment<byte> data;
    private long dropouts;
    private long droppedMilliseconds;

    public ULogMessages(MessageFile file, ULogHeader header)
    {
        Warnings = new PassWarnings(file.Name);
        formats = new ULogFormats(file.Name);
        subscriptions = new ULogSubscriptions(formats, Warnings);
        sectionEnds = header.SectionEnds;
        window = file.Open(ReadAhead);
    }

    public PassWarnings Warnings { get; }

    /// <summary>Where the present message starts in the file.</summary>
    public long Position { get; private set; }

    /// <summary>The present message's fields.</summary>
    public ReadOnlySpan<byte> Data => data;

    private static ReadOnlySpan<byte> SyncMessage => [8, 0, (byte)'S', 0x2F, 0x73, 0x13, 0x20, 0x25, 0x0C, 0xBB, 0x12];

    /// <summary>Moves to the next data message and gives its subscription, or null at the end.</summary>
    public ULogSubscription? Next()
    {
        while (section < sectionEnds.Length)
        {
            ArraySegment<byte> rest = Rest();
            if (rest.Count == 0)
            {
                EndSection();
                continue;
            }

            Position = next;
            ReadOnlySpan<byte> bytes = rest;
            ULogSubscription? subscription = SubscriptionOf(bytes);
            int length = LengthOf(bytes);
            if (length > bytes.Length || !(subscription is null ? IsMessage(bytes) : IsFollowed(bytes[length..])))
            {
                Recover();
                continue;
            }

            next += length;
            if (subscription is not null)
            {
                data = rest[(HeaderLength + sizeof(ushort))..length];
                return subscription;
            }
            Note(type: bytes[2], bytes[HeaderLength..length]);
        }
        return null;
    }

    public void Dispose() => window.Dispose();

    private static int UInt16(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    private static int LengthOf(ReadOnlySpan<byte> bytes) =>
        bytes.Length < HeaderLength ? HeaderLength : HeaderLength + UInt16(bytes);

    private ArraySegment<byte> Rest() => window.At(next, (int)Math.Min(Reach, sectionEnds[section] - next));

    // The subscription, if the bytes start a data message with a known id and the size of its format.
    private ULogSubscription? SubscriptionOf(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderLength + sizeof(ushort) || bytes[2] != 'D')
            return null;
        ULogSubscription? subscription = subscriptions[UInt16(bytes[HeaderLength..])];
        return subscription is not null && subscription.Layout.Fits(UInt16(bytes) - sizeof(ushort))
            ? subscription
            : null;
    }

    // Whether the bytes start a message that chance would hardly produce.
    private bool IsUnmistakable(ReadOnlySpan<byte> bytes)
    {
        if (SubscriptionOf(bytes) is not null || bytes.StartsWith(SyncMessage))
            return true;
        const int NameStart = HeaderLength + 3;
        int length = LengthOf(bytes);
        if (length <= NameStart || length > bytes.Length || bytes[2] is not ((byte)'A' or (byte)'F'))
            return false;
        return !bytes[NameStart..length].ContainsAnyExceptInRange((byte)' ', (byte)'~');
    }

    private bool IsFollowed(ReadOnlySpan<byte> following) =>
        SubscriptionOf(following) is not null || IsMessage(following);

    // Whether the bytes start a chain of messages that leads to an unmistakable one, or to the end.
    private bool IsMessage(ReadOnlySpan<byte> bytes)
    {
        for (int link = 0; link < LongestChain; link++)
        {
            if (bytes.Length < HeaderLength || IsUnmistakable(bytes))
                return true;
            if (!char.IsAsciiLetter((char)bytes[2]))
                return false;
            int length = LengthOf(bytes);
            if (length > bytes.Length)
                return "ACDFILMOPQRS"u8.Contains(bytes[2]);
            bytes = bytes[length..];
        }
        return true;
    }

    private void Note(byte type, ReadOnlySpan<byte> message)
    {
        switch ((char)type)
        {
            case 'F' when message.Contains((byte)':') && !message[..^1].Contains((byte)0):
                formats.Add(message);
                break;
            case 'A' when message.Length > 3:
                subscriptions.Add(message);
                break;
            case 'R' when message.Length == sizeof(ushort):
                subscriptions.Remove(UInt16(message));
                break;
            case 'O' when message.Length == sizeof(ushort):
                dropouts++;
                droppedMilliseconds += UInt16(message);
                break;
            case 'D':
                if (message.Length < sizeof(ushort) || !subscriptions.IsUnreadable(UInt16(message)))
                    Warnings.Add(MisfitWarning, Position);
                break;
            default:
                if (!ULogRemarks.IsWellFormed(type, message))
                    Warnings.Add(UnknownWarning, Position);
                break;
        }
    }

    // Searches for the next message that is surely one. A sync message is, but many logs have few or none.
    private void Recover()
    {
        ReadOnlySpan<byte> bytes = Rest();
        bool isUnfinished = LengthOf(bytes) > bytes.Length;
        do
        {
            next++;
            bytes = Rest();
        } while (!bytes.IsEmpty && !IsSafeStart(bytes));

        Warnings.Add(
            isUnfinished && bytes.IsEmpty
                ? "it is cut short within a message, as by a crash. The messages before that are read."
                : "a damaged part is skipped, with the message before it. Copy the log again if you can.",
            Position
        );
    }

    private bool IsSafeStart(ReadOnlySpan<byte> bytes)
    {
        int length = LengthOf(bytes);
        return length <= bytes.Length && IsUnmistakable(bytes) && IsFollowed(bytes[length..]);
    }

    private void EndSection()
    {
        section++;
        if (section == sectionEnds.Length && dropouts > 0)
        {
            Warnings.Add(
                $"the logger could not keep up, and lost {droppedMilliseconds} ms of messages "
                    + $"in {Wording.Count(dropouts, "dropout")}."
            );
        }
    }
}
