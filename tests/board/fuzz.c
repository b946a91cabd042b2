/* Give the core random frames. One that is not valid must leave the drive exactly as it was.
 *
 * What is valid is decided here, from docs/drive.md, with no code of the core.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol.h"

static uint64_t seed = 1;

static uint32_t below(uint32_t end)
{
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32) % end;
}

static uint16_t checksum(const uint8_t *bytes, int count)
{
    uint16_t sum = 0xFFFF;
    for (int i = 0; i < count; i++)
        for (int bit = 7; bit >= 0; bit--)
            sum = (uint16_t)(sum << 1 ^ ((sum >> 15 ^ bytes[i] >> bit) & 1 ? 0x1021 : 0));
    return sum;
}

static int64_t number(const uint8_t *bytes, int size)
{
    int64_t value = 0;
    while (size--)
        value = value * 256 + bytes[size];
    return value;
}

static bool within(const uint8_t *bytes, int size, int64_t low, int64_t high)
{
    return low <= number(bytes, size) && number(bytes, size) <= high;
}

static bool is_steps(const uint8_t *bytes)
{
    return !within(bytes, 4, 1000000001, 4294967296 - 1000000001);
}

static bool is_speed(uint8_t byte)
{
    return byte % 128 >= 1 && byte % 128 <= 100;
}

static bool is_setup(const uint8_t *body)
{
    bool valid = number(body, 4) && number(body + 4, 4);
    for (int at = 8; at < 20; at += 6)
        valid &= within(body + at, 2, 1, 16000) && within(body + at + 2, 4, 1, 400000);
    return valid && within(body + 25, 4, 0, 60000000) && within(body + 29, 4, 0, 60000000);
}

static bool is_valid(const uint8_t *frame, int length)
{
    const uint8_t *body = frame + 3;
    int size = length - 5, kind = frame[1];
    if (size < 0 || frame[0] != 1 || checksum(frame, length - 2) != number(body + size, 2))
        return false;
    if (kind == 1 || kind == 6)
        return size == 0;
    if (kind == 5)
        return size == 33 && is_setup(body);
    bool valid = kind == 3 ? size >= 20 && size <= 52 && size % 8 == 4 && is_speed(body[19])
                           : (kind == 2 || kind == 4) && size == 11;
    for (int at = 20; valid && at < size; at += 4)
        valid = is_steps(body + at);
    return valid && is_steps(body + 1) && is_speed(body[5]) && is_steps(body + 6) &&
           is_speed(body[10]);
}

/* Most frames are nearly right, so that they get past the first checks. */
static int draw(uint8_t *frame, uint8_t seen)
{
    int kind = below(8), size = kind == 5 ? 33 : kind == 3 ? 20 + 8 * below(6) : 11;
    size = below(8) ? (kind == 1 || kind == 6 ? 0 : size) : (int)below(70);
    frame[0] = below(16) ? 1 : below(256);
    frame[1] = below(32) ? kind : (int)below(256);
    frame[2] = below(256);
    uint8_t *body = frame + 3;
    for (int i = 0; i < size; i++)
        body[i] = below(256);
    if (below(4) && kind == 5) {
        body[9] %= 63, body[12] %= 7, body[13] = 0, body[15] %= 63, body[18] %= 7, body[19] = 0;
        body[22] = 0, body[28] %= 4, body[32] %= 4;
    } else if (below(4)) {
        body[0] = seen;
        for (int at = 4; at < size; at += at == 4 ? 5 : at == 9 ? 14 : 4)
            body[at] = below(2) ? 0 : (uint8_t)(below(122) - 61);
    }
    int length = size + 5;
    uint16_t sum = checksum(frame, length - 2);
    frame[length - 2] = sum & 255, frame[length - 1] = sum >> 8;
    if (!below(4))
        frame[below(length)] ^= 1 << below(8);
    return below(32) ? length : (int)below(length);
}

static Drive drive;
static Line line;

static void feed(uint8_t byte)
{
    if (reader_feed(&line.reader, byte))
        protocol_take(&line, &drive);
    if (line.writer.length)
        writer_next(&line.writer);
}

int main(int count, char **arguments)
{
    long frames = count > 1 ? atol(arguments[1]) : 0, invalid = 0, obeyed = 0, slots_with_pulses = 0;
    for (long i = 0; i < frames; i++) {
        uint8_t frame[80] = {0};
        int length = draw(frame, drive.interruptions);
        Drive before;
        memcpy(&before, &drive, sizeof drive);
        for (int at = 0; at < length; at++) {
            bool special = frame[at] == 0x7E || frame[at] == 0x7D;
            if (special)
                feed(0x7D);
            feed(special ? frame[at] ^ 0x20 : frame[at]);
        }
        feed(0x7E);
        bool changed = memcmp(&before, &drive, sizeof drive), valid = is_valid(frame, length);
        if (changed && !valid) {
            printf("Frame %ld is not valid, but has changed the drive.\n", i);
            return 1;
        }
        invalid += !valid, obeyed += changed;
        for (int left = below(500) ? 1 : 700, levels = below(20) ? 0 : below(256); left; left--) {
            Slot slots[AXES];
            drive_tick(&drive, levels, below(50) ? 0 : below(17), slots);
            slots_with_pulses += slots[0].rate > 0;
            if (slots[0].rate > 0x8000 || slots[1].rate > 0x8000) {
                printf("After frame %ld, two pulses would join.\n", i);
                return 1;
            }
        }
    }
    printf("%ld %ld %ld\n", invalid, obeyed, slots_with_pulses);
}
