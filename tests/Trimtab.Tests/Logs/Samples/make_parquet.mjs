// Writes the Parquet samples in the current folder.
// Needs npm's hyparquet-writer, apache-arrow and lz4js, and the zstd command.
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import * as arrow from 'apache-arrow'
import { parquetWriteBuffer } from 'hyparquet-writer'
import lz4 from 'lz4js'

const rows = (value, count = 40) => Array.from({ length: count }, (_, i) => value(i))
const ticks = (first, step) => rows(i => first + step * BigInt(i))

function lz4Block(bytes) {
  const block = new Uint8Array(lz4.compressBound(bytes.length))
  const length = lz4.compressBlock(bytes, block, 0, bytes.length, new Uint32Array(1 << 16))
  if (length === 0) throw new Error('lz4js writes no block for bytes that do not repeat')
  return block.subarray(0, length)
}

function hadoopLz4(bytes) {
  const block = lz4Block(bytes)
  const lengths = Buffer.alloc(8)
  lengths.writeUInt32BE(bytes.length, 0)
  lengths.writeUInt32BE(block.length, 4)
  return Buffer.concat([lengths, block])
}

const compressors = {
  GZIP: gzipSync,
  BROTLI: brotliCompressSync,
  ZSTD: input => execFileSync('zstd', ['-c'], { input }),
  LZ4_RAW: lz4Block,
  LZ4: hadoopLz4,
  LZO: bytes => bytes,
}

// A column is its schema element, its data, and perhaps an encoding, a codec and the elements below it.
function write(name, columns, options = {}) {
  const schema = [{ name: 'root', num_children: columns.length }]
  const columnData = []
  for (const { data, encoding, codec, below = [], ...element } of columns) {
    schema.push({ repetition_type: 'OPTIONAL', ...element }, ...below)
    columnData.push({ name: element.name, data, encoding, codec })
  }
  const settings = { schema, columnData, compressors, statistics: false, rowGroupSize: 25, ...options }
  writeFileSync(name, Buffer.from(parquetWriteBuffer(settings)))
}

const quarters = rows(i => (i - 20) / 4)
const wholes = rows(i => i - 20)
const decimal = { converted_type: 'DECIMAL', precision: 9, scale: 2, data: quarters }
const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8', data: rows(i => (i % 10 === 5 ? null : `run ${i >> 4}`)) }
write('types.parquet', [
  { name: 'double', type: 'DOUBLE', repetition_type: 'REQUIRED', data: quarters },
  { name: 'float', type: 'FLOAT', data: quarters },
  { name: 'half', type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2, logical_type: { type: 'FLOAT16' }, data: quarters },
  { name: 'split', type: 'DOUBLE', encoding: 'BYTE_STREAM_SPLIT', data: quarters },
  { name: 'dictionary', type: 'DOUBLE', encoding: 'RLE_DICTIONARY', data: quarters },
  { name: 'decimal32', type: 'INT32', ...decimal },
  { name: 'decimal64', type: 'INT64', ...decimal },
  { name: 'decimalFixed', type: 'FIXED_LEN_BYTE_ARRAY', type_length: 5, ...decimal },
  { name: 'int8', type: 'INT32', converted_type: 'INT_8', data: wholes },
  { name: 'int64', type: 'INT64', data: wholes.map(BigInt) },
  { name: 'delta32', type: 'INT32', encoding: 'DELTA_BINARY_PACKED', data: rows(i => (i - 20) ** 7) },
  { name: 'delta64', type: 'INT64', encoding: 'DELTA_BINARY_PACKED', data: rows(i => BigInt(i - 20) ** 11n) },
  { name: 'uint32', type: 'INT32', converted_type: 'UINT_32', data: rows(i => 2 ** 31 + i) },
  { name: 'uint64', type: 'INT64', converted_type: 'UINT_64', data: ticks(2n ** 63n, 4096n) },
  { name: 'flag', type: 'BOOLEAN', data: rows(i => i % 3 === 0) },
  { name: 'gaps', type: 'DOUBLE', data: rows(i => (i % 4 === 1 || i >= 25 ? null : i)) },
  { name: 'trial', ...text },
  { name: 'prefixed', encoding: 'DELTA_BYTE_ARRAY', ...text },
  {
    name: 'imu',
    num_children: 1,
    below: [{ name: 'x', type: 'DOUBLE', repetition_type: 'OPTIONAL' }],
    data: rows(i => (i % 4 === 1 ? null : { x: i >= 25 ? null : i })),
  },
  {
    name: 'list',
    converted_type: 'LIST',
    num_children: 1,
    below: [
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', type: 'DOUBLE', repetition_type: 'OPTIONAL' },
    ],
    data: rows(i => [i, i]),
  },
])

const codecs = ['UNCOMPRESSED', 'SNAPPY', ...Object.keys(compressors)]
write('codecs.parquet', codecs.map(codec => ({ name: codec, type: 'DOUBLE', codec, data: quarters })))

// Every time steps by three of its ticks. The dates start at 1,700,000,000 s, and the others at 7 s.
const units = { MILLIS: 10n ** 3n, MICROS: 10n ** 6n, NANOS: 10n ** 9n }
const times = Object.entries(units).flatMap(([unit, second]) => [
  {
    name: `stamp ${unit}`,
    type: 'INT64',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit },
    data: ticks(1_700_000_000n * second, 3n),
  },
  { name: `arrow ${unit}`, type: 'INT64', data: ticks(7n * second, 3n) },
])
const fields = Object.keys(units).map((unit, i) => new arrow.Field(`arrow ${unit}`, new arrow.Duration(i + 1)))
const arrowSchema = arrow.tableToIPC(new arrow.Table(new arrow.Schema(fields)), 'stream')
const pandas = { columns: [{ name: 'pandas', field_name: 'pandas', numpy_type: 'timedelta64[ns]' }] }
write(
  'times.parquet',
  [
    ...times,
    { name: 'pandas', type: 'INT64', data: ticks(7n * units.NANOS, 3n) },
    { name: 'clock', type: 'INT32', converted_type: 'TIME_MILLIS', data: rows(i => 7000 + 3 * i) },
    { name: 'date', type: 'INT32', converted_type: 'DATE', data: rows(i => 20_000 + 3 * i) },
  ],
  {
    kvMetadata: [
      { key: 'ARROW:schema', value: Buffer.from(arrowSchema).toString('base64') },
      { key: 'pandas', value: JSON.stringify(pandas) },
    ],
  },
)

// One row group of many pages, which share a dictionary.
const steps = rows(i => (i % 1000 === 999 ? null : i >> 10), 150_000)
write('long.parquet', [{ name: 'step', type: 'INT32', data: steps }], { rowGroupSize: 150_000, pageSize: 50_000 })
