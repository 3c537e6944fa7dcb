using Parquet;
using Type = Parquet.Meta.Type;

namespace Trimtab.Files.Logs;

/// <summary>A value as Parquet stores it, before its column gives it a meaning. The default is a null.</summary>
/// <param name="HasValue">Whether it is other than a null.</param>
/// <param name="Bits">A boolean, an integer, or the bits of a float widened to a double.</param>
/// <param name="Bytes">A string of bytes.</param>
internal readonly record struct ParquetCell(bool HasValue, long Bits, ReadOnlyMemory<byte> Bytes = default)
{
    /// <summary>Has Parquet.Net decode a batch.</summary>
    public static ParquetCell[] Decode(ParquetRowGroupReader group, ParquetColumn column, int count)
    {
        ParquetCell[] Read<T>(Func<T, ParquetCell> toCell)
            where T : struct
        {
            var values = new T[count];
            var levels = new int[count];
            group.ReadRawAsync<T>(column.Field!, values, levels.AsMemory(), null).AsTask().GetAwaiter().GetResult();

            // Nulls take no place among the values.
            var cells = new ParquetCell[count];
            int present = column.Field!.MaxDefinitionLevel;
            int next = 0;
            for (int row = 0; row < count; row++)
            {
                if (levels[row] == present)
                    cells[row] = toCell(values[next++]);
            }
            return cells;
        }

        return column.Stored switch
        {
            Type.BOOLEAN => Read<bool>(value => new(true, value ? 1 : 0)),
            Type.INT32 => Read<int>(value => new(true, value)),
            Type.INT64 => Read<long>(value => new(true, value)),
            Type.FLOAT => Read<float>(value => new(true, BitConverter.DoubleToInt64Bits(value))),
            Type.DOUBLE => Read<double>(value => new(true, BitConverter.DoubleToInt64Bits(value))),
            _ => Read<ReadOnlyMemory<byte>>(value => new(true, 0, value)),
        };
    }

    public bool HasSameValue(ParquetCell other) =>
        HasValue == other.HasValue && Bits == other.Bits && Bytes.Span.SequenceEqual(other.Bytes.Span);
}
