#!/bin/sh
# Builds main.c with an export named "loop" from the folder given, and runs it on an emulated Cortex-M4F.
# Needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
set -eu
here=$(dirname "$0")
out=$1
cc="arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -std=c99 -Os -Wall -Wextra -pedantic -Werror"

$cc -c "$out/loop.c" -o "$out/loop.o"
arm-none-eabi-size "$out/loop.o" | awk 'NR == 2 { print "code_bytes", $1; print "global_bytes", $2 + $3 }'
$cc -I "$out" "$here/main.c" "$here/startup.c" "$out/loop.o" -o "$out/loop.elf" \
    --specs=rdimon.specs -lm -Wl,--section-start=.vectors=0 -Wl,--defsym=stack_top=0x20010000
qemu-system-arm -M mps2-an386 -nographic -nic none -semihosting -kernel "$out/loop.elf" </dev/null
