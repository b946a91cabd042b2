#!/usr/bin/env bash
# `make vm-test`: boots the guest, which runs scenario.py and reports on its second serial port.
set -euo pipefail
cd "$(dirname "$0")/../../.."
NEEDED=(qemu-system-x86 debootstrap cpio e2fsprogs gcc make libelf1 xz-utils)

if [[ $EUID != 0 || $(uname -m) != x86_64 ]] || ! grep -q bookworm /etc/os-release; then
    echo "vm-test needs root on x86-64 Debian 12, Python 3.11 with pip, and: ${NEEDED[*]}" >&2
    exit 2
fi
if [[ ! -e build/vm/kernel.done ]] || ! dpkg --status "${NEEDED[@]}" &>/dev/null; then
    apt-get update -qq
    apt-get install -qq --no-install-recommends --no-upgrade "${NEEDED[@]}"
fi
tests/long_runs/vm/image.sh

cd build/vm
# With -icount the guest's clock counts instructions, one a nanosecond. The guest is then a slow
# but steady computer however busy this one is, and every time-out keeps its real value.
# The plant's ray tracing crashes in QEMU's emulation of newer processors.
timeout --foreground 2h qemu-system-x86_64 -accel tcg -icount shift=0,sleep=off -rtc clock=vm \
    -cpu Nehalem -m 1536 -nic none -display none -vga none -monitor none -no-reboot \
    -serial file:console.log -serial stdio \
    -usb -chardev null,id=bus -device usb-serial,chardev=bus,serial=VM1,always-plugged=on \
    -drive file=root.img,format=raw,if=virtio,snapshot=on \
    -drive file=checkout.img,format=raw,if=virtio,readonly=on \
    -kernel vmlinuz -initrd initrd.cpio \
    -append 'console=ttyS0 quiet panic=-1 mitigations=off modprobe.blacklist=uhci_hcd
        systemd.unit=scenario.service' </dev/null | tee result.log || echo "QEMU ended with status $?."
if ! grep -q '^[1-9][0-9]* passed, 0 failed' result.log; then
    tail -n 40 console.log
    echo "vm-test failed. Above are the scenario's output and the end of the guest's console."
    exit 1
fi
