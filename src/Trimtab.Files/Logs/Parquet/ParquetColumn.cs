using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Parquet.Schema;
using Type = Parquet.Meta.Type;

namespace Trimtab.Files.Logs;

internal enum ParquetMeaning
{
    /// <summary>A boolean, a signed integer, a float or a decimal.</summary>
    Number,
    Unsigned,
    Float16,

    /// <summary>A date, or a date and a time, in ticks since 1970.</summary>
    Instant,

    /// <summary>A duration or a time of day, in ticks.</summary>
    Duration,
    Text,
    Bytes,

    /// <summary>A list or a map, whose cells are not read.</summary>
    Nested,
}

/// <summary>A column of a Parquet file, and what its cells mean.</summary>
/// <param name="Name">Its path, joined with dots.</param>
/// <param name="Stored">The type in which it is stored.</param>
/// <param name="Meaning">What that stands for.</param>
/// <param name="Divisor">The ticks in a second, or 10 to the number of a decimal's places.</param>
internal sealed record ParquetColumn(string Name, Type Stored, ParquetMeaning Meaning, double Divisor = 1)
{
    public const double SecondsInDay = 86_400;

    private const long JulianDayOf1970 = 2_440_588;
    private const long NanosecondsInDay = 86_400_000_000_000;

    /// <summary>Parquet.Net's name for it. A nested column has none.</summary>
    public DataField? Field { get; init; }

    public bool HoldsBytes => Stored is Type.BYTE_ARRAY or Type.FIXED_LEN_BYTE_ARRAY;

    public bool IsTime => Meaning is ParquetMeaning.Instant or ParquetMeaning.Duration;

    public bool IsNumber => Meaning is ParquetMeaning.Number or ParquetMeaning.Unsigned or ParquetMeaning.Float16;

    public double Number(ParquetCell cell) =>
        (Meaning, Stored) switch
        {
            (ParquetMeaning.Float16, _) => (double)BinaryPrimitives.ReadHalfLittleEndian(cell.Bytes.Span),
            (ParquetMeaning.Unsigned, Type.INT32) => (uint)cell.Bits,
            (ParquetMeaning.Unsigned, _) => (double)(ulong)cell.Bits,
            (_, Type.FLOAT or Type.DOUBLE) => BitConverter.Int64BitsToDouble(cell.Bits),
            _ when HoldsBytes => (double)new BigInteger(cell.Bytes.Span, isBigEndian: true) / Divisor,
            _ => cell.Bits / Divisor,
        };

    /// <summary>
    /// A time as a whole number, so that differences are exact. INT96 is nanoseconds, then a Julian day.
    /// </summary>
    public Int128 Ticks(ParquetCell cell)
    {
        if (Stored != Type.INT96)
            return cell.Bits;
        long nanoseconds = BinaryPrimitives.ReadInt64LittleEndian(cell.Bytes.Span);
        int day = BinaryPrimitives.ReadInt32LittleEndian(cell.Bytes.Span[sizeof(long)..]);
        return (Int128)(day - JulianDayOf1970) * NanosecondsInDay + nanoseconds;
    }

    /// <summary>Only a date has ticks that are longer than a second.</summary>
    public double Seconds(Int128 ticks) => Divisor < 1 ? (double)ticks * SecondsInDay : (double)ticks / Divisor;

    public string Text(ParquetCell cell) =>
        Meaning switch
        {
            ParquetMeaning.Text => System.Text.Encoding.UTF8.GetString(cell.Bytes.Span),
            ParquetMeaning.Bytes => Convert.ToHexString(cell.Bytes.Span),
            ParquetMeaning.Nested => "a list",
            ParquetMeaning.Instant => DateText(Seconds(Ticks(cell))),
            ParquetMeaning.Duration => string.Create(CultureInfo.InvariantCulture, $"{Seconds(Ticks(cell))} s"),
            _ when Stored == Type.BOOLEAN => cell.Bits == 0 ? "false" : "true",
            _ => Number(cell).ToString(CultureInfo.InvariantCulture),
        };

    private static string DateText(double seconds)
    {
        double earliest = (DateTime.MinValue - DateTime.UnixEpoch).TotalSeconds;
        double latest = (DateTime.MaxValue.Date - DateTime.UnixEpoch).TotalSeconds;
        if (seconds < earliest || seconds > latest)
            return "a date";
        DateTime date = DateTime.UnixEpoch.AddTicks(TimeSpan.TicksPerMicrosecond * (long)Math.Round(seconds * 1e6));
        return date.ToString("yyyy-MM-dd HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture);
    }
}
