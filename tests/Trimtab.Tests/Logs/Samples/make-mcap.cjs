// Writes the MCAP samples beside this file with Foxglove's writers, so that the reader is tested against them.
//   npm install @mcap/core @foxglove/{cdr,rosmsg,rosmsg2-serialization,wasm-zstd}
//   node make-mcap.cjs
// It also needs the lz4 command. Every value is a formula of k, the number of the message in its topic.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { CdrWriter, EncapsulationKind } = require("@foxglove/cdr");
const { parse } = require("@foxglove/rosmsg");
const { MessageWriter } = require("@foxglove/rosmsg2-serialization");
const zstd = require("@foxglove/wasm-zstd");
const { McapWriter, TempBuffer } = require("@mcap/core");

const COUNT = 12;
const RULE = "=".repeat(80);
const stampOf = (k) => 1_700_000_000_123_456_789n + BigInt(k) * 10_000_001n;
const timeOf = (ns) => ({ sec: Number(ns / 1_000_000_000n), nanosec: Number(ns % 1_000_000_000n) });
const headerOf = (k) => ({ stamp: timeOf(stampOf(k)), frame_id: "f".repeat(k) });
const uses = (name, text) => `\n${RULE}\nMSG: ${name}\n${text}`;

const HEADER =
  uses("std_msgs/Header", "builtin_interfaces/Time stamp\nstring frame_id") +
  uses("builtin_interfaces/Time", "int32 sec\nuint32 nanosec");
const JOINTS =
  `std_msgs/Header header\nstring[] name\nfloat64[] position\nfloat64[] velocity\nfloat64[] effort${HEADER}`;
const FRAMES =
  "demo/Frame[] transforms" + uses("demo/Frame", "std_msgs/Header header\nstring child_frame_id\nfloat64 x") + HEADER;
const EVERYTHING =
  `# A comment = with signs
uint8 MODE=3
string GREETING = "a b"
bool flag true
int8 i8 -1  # a default
float64 f64
byte octet
int16 i16
char letter
uint16 u16
string<=20 label "x=1"
int32 i32
uint32 u32
int64 i64
uint64 u64
float32 f32
Nothing nothing
float64[] none
int16[3] fixed [1, 2, 3]
int32[<=4] bounded
string<=5[<=3] words
Point[2] pair
demo/Point[] path
builtin_interfaces/Duration wait
uint8 last` +
  uses("demo/Nothing", "uint8 ONLY_A_CONSTANT=1") +
  uses("demo/Point", "uint8 id\nfloat64[] weights") +
  uses("builtin_interfaces/Duration", "int32 sec\nuint32 nanosec");
const EVERYTHING_IDL = `${RULE}
IDL: demo/msg/Everything
// A comment
#include "demo/msg/Point.idl"
module demo { module msg {
  typedef short int16__3[3];
  typedef demo::msg::Point demo__msg__Point;
  typedef demo__msg__Point demo__msg__Point__2[2];
  module Everything_Constants { const uint8 MODE = 3; const string GREETING = "a;b"; };
  @verbatim (language="comment", text="See https://example.org (or \\"not\\"" "\\n")
  struct Everything {
    @default (value=TRUE) boolean flag;
    int8 i8; double f64; octet octet; int16 i16; uint8 letter; unsigned short u16;
    string<20> label; /* another */ long i32; unsigned long u32; long long i64; unsigned long long u64;
    float f32; Nothing nothing; sequence<double> none; int16__3 fixed;
    sequence<int32, 4> bounded; sequence<string<5>, 3> words;
    demo__msg__Point__2 pair; sequence<demo::msg::Point> path;
    builtin_interfaces::msg::Duration wait;
    @key uint8 last;
  };
}; };
${RULE}
IDL: demo/msg/Point
module demo { module msg {
  struct Point { uint8 id; sequence<double> weights; };
  struct Nothing { uint8 structure_needs_at_least_one_member; };
}; };
${RULE}
IDL: builtin_interfaces/msg/Duration
module builtin_interfaces { module msg { struct Duration { int32 sec; uint32 nanosec; }; }; };
`;

const point = (id, k) => ({ id, weights: [k + id / 8] });
const everything = (k) => ({
  flag: k % 2 === 1,
  i8: -k,
  f64: k / 3,
  octet: 200 + k,
  i16: -300 * k,
  letter: 65 + k,
  u16: 60000 + k,
  label: "x".repeat(k),
  i32: -70000 * k,
  u32: 4e9 + k,
  i64: BigInt(-5e12 * k),
  u64: 2n ** 63n + BigInt(2048 * k),
  f32: k / 4,
  nothing: {},
  none: [],
  fixed: [k, 2 * k, 3 * k],
  bounded: [k, -k].slice(0, k % 3),
  words: ["a", "bcd"].slice(0, k % 3),
  pair: [point(1, k), point(2, k)],
  path: [point(3, k), point(4, k)].slice(0, k % 3),
  wait: { sec: -k, nanosec: k },
  last: 100 + k,
});

function topic(name, type, text, valueOf, more = {}) {
  const writer = new MessageWriter(parse(text, { ros2: true }));
  return { name, type, text, bytesOf: (k) => writer.writeMessage(valueOf(k)), ...more };
}

// MessageWriter writes only little-endian CDR 1 and no wstring, so these go field by field.
function dialect(name, kind, wideUnit) {
  const bytesOf = (k) => {
    const cdr = new CdrWriter({ kind, size: 256 });
    cdr.uint8(k).float64(k / 3).int16(-k);
    if (cdr.isCDR2) cdr.dHeader(11);
    cdr.sequenceLength(1).string("ab");
    cdr.sequenceLength(wideUnit === 1 ? 2 * k : k);
    for (let i = 0; i < k; i++) cdr[wideUnit === 4 ? "uint32" : "uint16"](0x3b1 + i);
    return cdr.sequenceLength(2).float32(k / 4).float32(-k).int64(BigInt(-5e12 * k)).data;
  };
  const text = "uint8 u8\nfloat64 f64\nint16 i16\nstring[] words\nwstring wide\nfloat32[] f32\nint64 i64";
  return { name, type: "demo/msg/Dialect", text, bytesOf };
}

const joints = (name) => (k) => ({
  header: headerOf(k),
  name: name(k),
  position: [k / 4, -k],
  velocity: k < 6 ? [] : [k, 2 * k, 3 * k],
  effort: [],
});
const frame = (k, child) => ({ header: headerOf(k), child_frame_id: child, x: k });
const stamped = `std_msgs/Header header\nfloat64 x${HEADER}`;
const topics = [
  topic("/joint_states", "sensor_msgs/msg/JointState", JOINTS, joints(() => ["hip", "knee"])),
  topic("/swapped", "sensor_msgs/msg/JointState", JOINTS, joints((k) => (k < 5 ? ["a", "bc"] : ["ab", "c"]))),
  topic("/msg", "demo/msg/Everything", EVERYTHING, everything),
  { ...topic("/idl", "demo/msg/Everything", EVERYTHING, everything), text: EVERYTHING_IDL, language: "ros2idl" },
  topic("/tf", "demo/msg/Frames", FRAMES, (k) => ({
    transforms: k % 2 ? [frame(k, "base")] : [frame(k, "base"), frame(k, k < 4 ? "arm" : "leg")],
  })),
  topic("/unstamped", "demo/msg/Stamped", stamped, (k) => ({ x: k })),
  topic("/late", "demo/msg/Stamped", stamped, (k) => (k < 2 ? { x: k } : { header: headerOf(k), x: k })),
  topic("/shared", "demo/msg/One", "int32 x", (k) => ({ x: k }), { when: (k) => k % 2 === 0 }),
  topic("/shared", "demo/msg/Two", "int8 y\nfloat64 x", (k) => ({ x: k, y: -k }), { when: (k) => k % 2 === 1 }),
  topic("/image", "demo/msg/Image", "uint8[] data", () => ({ data: Array.from({ length: 1500 }, (_, i) => i % 251) }), {
    when: (k) => k === COUNT - 1,
  }),
  topic("/silent", "demo/msg/One", "int32 x", () => ({}), { when: () => false }),
  { name: "/empty", type: "std_msgs/msg/Empty", text: "", bytesOf: () => Uint8Array.of(0, 1, 0, 0, 0) },
  {
    name: "/proto",
    type: "a.B",
    text: "",
    language: "protobuf",
    encoding: "protobuf",
    bytesOf: (k) => Uint8Array.of(8, k),
  },
  dialect("/big", EncapsulationKind.CDR_BE, 4),
  dialect("/little", EncapsulationKind.CDR_LE, 2),
  dialect("/big2", EncapsulationKind.RTPS_CDR2_BE, 1),
  dialect("/little2", EncapsulationKind.CDR2_LE, 1),
];

async function write(file, options) {
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable, chunkSize: 6000, ...options });
  await writer.start({ profile: "ros2", library: "make-mcap" });
  const ids = [];
  for (const { name, type, text, language = "ros2msg", encoding = "cdr" } of topics) {
    const schemaId = await writer.registerSchema({ name: type, encoding: language, data: Buffer.from(text) });
    ids.push(await writer.registerChannel({ topic: name, schemaId, messageEncoding: encoding, metadata: new Map() }));
  }
  await writer.addMetadata({ name: "note", metadata: new Map([["key", "value"]]) });
  for (let k = 0; k < COUNT; k++) {
    const logTime = stampOf(k) + 2_000_000n;
    for (const [i, { bytesOf, when = () => true }] of topics.entries()) {
      if (when(k))
        await writer.addMessage({ channelId: ids[i], sequence: k, logTime, publishTime: 0n, data: bytesOf(k) });
    }
  }
  await writer.end();
  fs.writeFileSync(path.join(__dirname, file), writable.get());
}

zstd.isLoaded.then(async () => {
  const using = (compression, compress) => ({
    compressChunk: (data) => ({ compression, compressedData: compress(data) }),
  });
  await write("chunked.mcap", {});
  await write("zstd.mcap", using("zstd", (data) => zstd.compress(data, 3)));
  await write("lz4.mcap", using("lz4", (input) => execFileSync("lz4", ["-c"], { input })));
  await write("unchunked.mcap", {
    useChunks: false,
    useStatistics: false,
    useSummaryOffsets: false,
    useMetadataIndex: false,
    repeatSchemas: false,
    repeatChannels: false,
  });
});
