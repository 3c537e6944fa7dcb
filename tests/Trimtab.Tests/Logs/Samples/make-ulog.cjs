// Writes flight.ulg beside this file. Foxglove's ULog package has no writer, so its reader checks every value instead.
//   npm install @foxglove/ulog
//   node make-ulog.cjs
// Every value is a formula of k, the number of the message in its topic.
const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const { MessageType, ULog } = require("@foxglove/ulog");
const { FileReader } = require("@foxglove/ulog/dist/node/FileReader");

const COUNT = 12;
const FORMATS = {
  all:
    "int8_t i8;uint64_t timestamp;uint8_t u8;int16_t i16;uint16_t u16;uint8_t[2] _padding0;int32_t i32;uint32_t u32;" +
    "int64_t i64;float f32;double f64;bool flag;char[3] label;motor[2] motors;float[2] last;uint8_t[5] _padding1;",
  motor: "uint64_t timestamp;int16_t[2] rpm;uint8_t[3] _padding0;",
  silent: "uint64_t timestamp;",
};
const SETTERS = {
  int8_t: [1, "writeInt8"],
  uint8_t: [1, "writeUInt8"],
  bool: [1, "writeUInt8"],
  int16_t: [2, "writeInt16LE"],
  uint16_t: [2, "writeUInt16LE"],
  int32_t: [4, "writeInt32LE"],
  uint32_t: [4, "writeUInt32LE"],
  int64_t: [8, "writeBigInt64LE"],
  uint64_t: [8, "writeBigUInt64LE"],
  float: [4, "writeFloatLE"],
  double: [8, "writeDoubleLE"],
};

function encode(type, value) {
  if (type in FORMATS) {
    const fields = [...FORMATS[type].matchAll(/(\w+)(?:\[(\d+)\])? (\w+);/g)];
    return Buffer.concat(fields.map(([, element, length, name]) => encodeField(element, length, value[name])));
  }
  const [size, setter] = SETTERS[type];
  const bytes = Buffer.alloc(size);
  bytes[setter](type === "bool" ? Number(value) : value);
  return bytes;
}

function encodeField(type, length, value) {
  if (value === undefined) return Buffer.alloc(Number(length), 0xee);
  if (type === "char") return Buffer.from(value);
  return length ? Buffer.concat(value.map((element) => encode(type, element))) : encode(type, value);
}

function message(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([encode("uint16_t", body.length), Buffer.from(type), body]);
}

const timestamp = (k) => BigInt(5_000_000 + 4000 * k);
const motor = (k, n) => ({ timestamp: timestamp(k) + BigInt(n), rpm: [100 * n + k, -k - 1] });
const all = (k) => ({
  i8: -k - 1,
  timestamp: timestamp(k),
  u8: 200 + k,
  i16: -300 * k - 1,
  u16: 60000 + k,
  i32: -70000 * k - 1,
  u32: 4e9 + k,
  i64: BigInt(-5e12 * k),
  f32: k / 4,
  f64: k / 3,
  flag: k % 2 === 1,
  label: "abc",
  motors: [motor(k, 1), motor(k, 2)],
  last: [k, 2 * k],
});

// The place in this list is the id.
const subscriptions = [
  { format: "all", instance: 0, valueOf: all, unloggedPadding: 5 },
  { format: "motor", instance: 0, valueOf: (k) => motor(k, 3), unloggedPadding: 3 },
  { format: "motor", instance: 1, valueOf: (k) => motor(k, 4), unloggedPadding: 0 },
];

const parts = [
  Buffer.from("ULog\x01\x12\x35\x01"),
  encode("uint64_t", timestamp(0)),
  message("B", Buffer.alloc(40)),
  message("I", [16], "char[3] sys_name", "PX4"),
  ...Object.entries(FORMATS).map(([name, fields]) => message("F", `${name}:${fields}`)),
  message("P", [10], "float GAIN", encode("float", 1.5)),
  ...subscriptions.map(({ format, instance }, id) => message("A", [instance, id, 0], format)),
  message("A", [0, subscriptions.length, 0], "silent"),
];
const written = [];
for (let k = 0; k < COUNT; k++) {
  for (const [id, { format, valueOf, unloggedPadding }] of subscriptions.entries()) {
    const bytes = encode(format, valueOf(k));
    parts.push(message("D", [id, 0], bytes.subarray(0, bytes.length - unloggedPadding)));
    written.push(valueOf(k));
  }
  if (k === 3) parts.push(message("L", "6", encode("uint64_t", timestamp(k)), "Armed"));
  if (k === 7) parts.push(message("S", [0x2f, 0x73, 0x13, 0x20, 0x25, 0x0c, 0xbb, 0x12]));
}

async function main() {
  const file = path.join(__dirname, "flight.ulg");
  fs.writeFileSync(file, Buffer.concat(parts));
  const log = new ULog(new FileReader(file));
  await log.open();
  const read = [];
  for await (const { type, value } of log.readMessages()) if (type === MessageType.Data) read.push(value);
  assert.deepStrictEqual(read, written);
}
main();
