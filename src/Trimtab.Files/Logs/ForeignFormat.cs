using System.Text;

namespace Trimtab.Files.Logs;

/// <summary>Names the formats that are known but not read, each with a way to convert it.</summary>
internal static class ForeignFormat
{
    // Enough for the first page of an SQLite file, which lists its tables.
    private const int HeadLength = 1 << 13;

    private const string Mdf = "an ASAM MDF file";
    private const string MdfRemedy =
        "In Python, convert it with: asammdf.MDF('log.mf4').export('csv', 'log.csv', single_time_base=True)";
    private const string Feather = "an Arrow or Feather file";
    private const string FeatherRemedy =
        "In Python, convert it with: pandas.read_feather('log.feather').to_parquet('log.parquet')";
    private const string Pickle = "a Python pickle";
    private const string PickleRemedy =
        "If you trust it and it holds a DataFrame, convert it with: pandas.read_pickle('log.pkl').to_csv('log.csv')";
    private const string Picture = "is an image, not a log. Give the file of numbers from which it was drawn.";

    /// <summary>
    /// What the file is and what to do, in words that follow its name. Null if it is not known to be foreign.
    /// </summary>
    public static string? Refusal(LogBytes source)
    {
        // One character a byte, so that signatures can be written as strings.
        string head = Encoding.Latin1.GetString(source.Head(HeadLength));
        return Recording(head) ?? Arrays(head) ?? Packed(head) ?? Document(head) ?? ForeignText.Refusal(source);
    }

    /// <summary>The refusal of a format, given its name with an article.</summary>
    public static string NotRead(string format, string remedy) => $"is {format}, which Trimtab does not read. {remedy}";

    private static string? Recording(string head)
    {
        if (Starts(head, "#ROSBAG V?.?\n"))
        {
            return NotRead(
                "a ROS 1 bag",
                "Convert it to ROS 2 messages in MCAP with the Python package rosbags: "
                    + "rosbags-convert --src log.bag --dst log --dst-storage mcap"
            );
        }
        if (Starts(head, "SQLite format 3\0"))
            return Database(head);
        if (Starts(head, "WPILOG?\u0001"))
            return NotRead("a WPILib data log (WPILOG)", "Export it as CSV with AdvantageScope or the DataLogTool.");
        if (Starts(head, "\u00A3\u0095\u0080"))
            return NotRead("an ArduPilot DataFlash log", ForeignText.DataFlashRemedy("flight.bin"));
        if (Starts(head, "TDSm???\0"))
        {
            return NotRead(
                "a LabVIEW TDMS file",
                "In Python, convert it with: "
                    + "nptdms.TdmsFile.read('log.tdms').as_dataframe(time_index=True)"
                    + ".to_csv('log.csv', index_label='time')"
            );
        }
        if (Starts(head, "TDSh???\0"))
            return "is the index of a LabVIEW TDMS file, and holds no samples. Convert the .tdms file with npTDMS.";

        // A version such as 4.10 follows, in a block of 64 bytes that is padded with NULs.
        bool isMdf = Starts(head, "MDF     ?.") || Starts(head, "UnFinMF ?.");
        return isMdf && head.AsSpan(0, Math.Min(head.Length, 64)).Contains('\0') ? NotRead(Mdf, MdfRemedy) : null;
    }

    private static string Database(string head)
    {
        bool HasTable(string name) => head.Contains($"CREATE TABLE {name}", StringComparison.Ordinal);

        if (HasTable("topics") && HasTable("messages"))
        {
            return NotRead(
                "a ROS 2 bag in SQLite storage",
                "Convert it to MCAP, in a shell with its ROS workspace sourced: mcap convert log.db3 log.mcap"
            );
        }
        return NotRead(
            "an SQLite database",
            "Export a table with: sqlite3 -header -csv log.db \"SELECT * FROM my_table\" > log.csv"
        );
    }

    private static string? Arrays(string head)
    {
        if (Starts(head, "ARROW1\0\0") || Starts(head, "FEA1\0"))
            return NotRead(Feather, FeatherRemedy);
        if (Starts(head, "\u00FF\u00FF\u00FF\u00FF??\0\0\u0010\0\0\0"))
        {
            return NotRead(
                "an Arrow stream",
                "In Python, convert it with: pyarrow.ipc.open_stream('log.arrows').read_pandas().to_csv('log.csv')"
            );
        }
        if (Starts(head, "\u0093NUMPY"))
        {
            return NotRead(
                "a NumPy array (npy)",
                "In Python, convert it with: scipy.io.savemat('log.mat', {'y': numpy.load('log.npy')})"
            );
        }

        // The protocol's number, and then a frame or the opcode of a class, list, dictionary or tuple.
        if (head is ['\u0080', >= '\u0002' and <= '\u0005', '\u0095' or 'c' or ']' or '}' or '(', ..])
            return NotRead(Pickle, PickleRemedy);
        if (Starts(head, "Octave-1-L") || Starts(head, "Octave-1-B"))
            return $"is in Octave's own binary format. {ForeignText.OctaveRemedy}";
        return null;
    }

    private static string? Packed(string head)
    {
        const int TarSignatureOffset = 257;
        static string Compressed(string method, string command) =>
            $"is compressed with {method}. Unpack it first, for example with {command}.";

        if (Starts(head, "\u001F\u008B"))
            return Compressed("gzip", "gzip -dk");
        if (Starts(head, "(\u00B5/\u00FD"))
            return Compressed("zstd", "zstd -d");
        if (Starts(head, "\u00FD7zXZ\0"))
            return Compressed("xz", "xz -dk");
        if (Starts(head, "BZh?1AY&SY"))
            return Compressed("bzip2", "bzip2 -dk");
        if (Starts(head, "\u0004\"M\u0018"))
            return Compressed("LZ4", "lz4 -d");
        if (Starts(head, "\u001F\u009D"))
            return Compressed("Unix compress", "uncompress");
        if (Starts(head, "7z\u00BC\u00AF'\u001C"))
            return Compressed("7-Zip", "7z x");
        if (Starts(head, "Rar!\u001A\u0007"))
            return Compressed("RAR", "unrar x");

        ReadOnlySpan<char> tar = head.AsSpan(Math.Min(head.Length, TarSignatureOffset));
        bool isTar = Starts(tar, "ustar\0") || Starts(tar, "ustar  \0");
        return isTar ? "is a tar archive. Unpack it first, for example with tar -xf." : null;
    }

    private static string? Document(string head)
    {
        if (Starts(head, "\u00D0\u00CF\u0011\u00E0"))
            return "is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password.";
        if (Starts(head, "%PDF-?.?"))
            return "is a PDF document, not a log. Export the numbers as CSV from the program that made it.";
        return Starts(head, "\u0089PNG\r\n") || Starts(head, "\u00FF\u00D8\u00FF") ? Picture : null;
    }

    // A question mark stands for any byte. Signatures run on past their letters, which could also start a header.
    private static bool Starts(ReadOnlySpan<char> head, string signature)
    {
        if (head.Length < signature.Length)
            return false;
        for (int i = 0; i < signature.Length; i++)
        {
            if (signature[i] != '?' && signature[i] != head[i])
                return false;
        }
        return true;
    }
}
