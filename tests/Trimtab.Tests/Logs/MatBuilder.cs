using System.IO.Compression;
using System.Text;

namespace Trimtab.Tests.Logs;

/// <summary>
/// Lays out big-endian level 5 MAT files as the MAT-File Format manual does, for what SciPy cannot write.
/// </summary>
internal static class MatBuilder
{
    // The format's codes for the types of elements and the classes of arrays.
    private const int Int8Type = 1;
    private const int UInt8Type = 2;
    private const int Int32Type = 5;
    private const int UInt32Type = 6;
    private const int MatrixType = 14;
    private const int CompressedType = 15;
    private const int Utf8Type = 16;
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int CharClass = 4;
    private const int DoubleClass = 6;

    public static byte[] File(params byte[][] variables) =>
        [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), 1, 0, .. "MI"u8, .. Join(variables)];

    /// <summary>Doubles that are stored as bytes.</summary>
    public static byte[] Vector(char name, params byte[] values) =>
        Doubles(name, values.Length, Element(UInt8Type, values));

    public static byte[] Doubles(char name, int length, byte[] element) => Array(DoubleClass, name, length, element);

    public static byte[] Cell(char name, params byte[][] members) =>
        Array(CellClass, name, members.Length, Join(members));

    /// <summary>A struct whose fields are each named by one letter.</summary>
    public static byte[] Struct(char name, string fields, byte[][] values, int excess = 0)
    {
        byte[] names = Element(Int8Type, [.. fields.SelectMany(field => new[] { (byte)field, (byte)0 })]);
        return Array(StructClass, name, 1, [.. Words(4 << 16 | Int32Type, 2), .. names, .. Join(values)], excess);
    }

    /// <summary>['t'; 'x'; 'u'] as Octave writes it: four bytes shorter than it declares.</summary>
    public static byte[] OctaveText(char name) =>
        Array(CharClass, name, 3, [.. Words(3 << 16 | Utf8Type), .. "txu\0"u8], excess: 4);

    public static byte[] Compressed(byte[] variable)
    {
        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            stream.Write(variable);
        return [.. Words(CompressedType, (int)packed.Length), .. packed.ToArray()];
    }

    public static byte[] Words(params int[] words) =>
        [.. words.SelectMany(word => new[] { (byte)(word >> 24), (byte)(word >> 16), (byte)(word >> 8), (byte)word })];

    // Flags, the dimensions length × 1, the name and the content.
    private static byte[] Array(int matClass, char name, int length, byte[] content, int excess = 0)
    {
        byte[] head = Words(UInt32Type, 8, matClass, 0, Int32Type, 8, length, 1, 1 << 16 | Int8Type, name << 24);
        return [.. Words(MatrixType, head.Length + content.Length + excess), .. head, .. content];
    }

    private static byte[] Element(int type, byte[] data) =>
        [.. Words(type, data.Length), .. data, .. new byte[-data.Length & 7]];

    private static byte[] Join(byte[][] parts)
    {
        using var all = new MemoryStream();
        foreach (byte[] part in parts)
            all.Write(part);
        return all.ToArray();
    }
}
