#include "frames.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied as they are");

#define FLAG 0x7E
#define STUFFING 0x7D
#define FLIP 0x20
#define CHECKSUM_START 0xFFFF
#define CHECKSUM_BYTES 2

/* CRC-16 with the polynomial 0x1021, a whole byte at a time. */
static uint16_t add_to_checksum(uint16_t checksum, uint8_t byte)
{
    uint8_t top = (uint8_t)(checksum >> 8) ^ byte;
    top ^= top >> 4;
    return (uint16_t)(checksum << 8 ^ (uint16_t)top << 12 ^ (uint16_t)top << 5 ^ top);
}

static bool end_frame(Reader *reader)
{
    bool empty = reader->state == BETWEEN;
    bool whole = reader->state == PLAIN && reader->length >= CHECKSUM_BYTES;
    reader->state = BETWEEN;
    if (whole) {
        reader->at = reader->length -= CHECKSUM_BYTES;
        whole = reader_get(reader, CHECKSUM_BYTES) == reader->checksum;
        reader->at = 0;
    }
    if (!whole && !empty)
        reader->damaged++;
    return whole;
}

bool reader_feed(Reader *reader, uint8_t byte)
{
    if (byte == FLAG)
        return end_frame(reader);
    if (reader->state == BETWEEN) {
        reader->state = PLAIN;
        reader->length = 0;
        reader->checksum = CHECKSUM_START;
    }
    if (reader->state == STUFFED) {
        byte ^= FLIP;
        reader->state = byte == FLAG || byte == STUFFING ? PLAIN : SPOILT;
    } else if (reader->state == PLAIN && byte == STUFFING) {
        reader->state = STUFFED;
    }
    if (reader->length == FRAME_MAX_BYTES)
        reader->state = SPOILT;
    if (reader->state == PLAIN) {
        /* The sum stays two bytes behind, because the last two will be the sender's own. */
        if (reader->length >= CHECKSUM_BYTES) {
            uint8_t behind = reader->bytes[reader->length - CHECKSUM_BYTES];
            reader->checksum = add_to_checksum(reader->checksum, behind);
        }
        reader->bytes[reader->length++] = byte;
    }
    return false;
}

uint8_t reader_left(const Reader *reader)
{
    return reader->length - reader->at;
}

uint32_t reader_get(Reader *reader, uint8_t size)
{
    uint32_t number = 0;
    memcpy(&number, reader->bytes + reader->at, size);
    reader->at += size;
    return number;
}

void writer_put(Writer *writer, uint32_t number, uint8_t size)
{
    memcpy(writer->bytes + writer->length, &number, size);
    writer->length += size;
}

void writer_end(Writer *writer)
{
    writer->length += CHECKSUM_BYTES;
    writer->checksum = CHECKSUM_START;
    writer->state = OPENING;
    writer->at = 0;
}

/* The checksum is made as the bytes go out, so that no call takes long. */
uint8_t writer_next(Writer *writer)
{
    uint8_t left = writer->length - writer->at;
    if (writer->state == OPENING || !left) {
        writer->state = INSIDE;
        if (!left)
            writer->length = 0;
        return FLAG;
    }
    uint8_t byte = writer->bytes[writer->at];
    if (left <= CHECKSUM_BYTES)
        byte = (uint8_t)(left == CHECKSUM_BYTES ? writer->checksum : writer->checksum >> 8);
    bool stuffed = byte == FLAG || byte == STUFFING;
    if (stuffed && writer->state == INSIDE) {
        writer->state = SECOND_HALF;
        return STUFFING;
    }
    if (left > CHECKSUM_BYTES)
        writer->checksum = add_to_checksum(writer->checksum, byte);
    writer->state = INSIDE;
    writer->at++;
    return stuffed ? byte ^ FLIP : byte;
}
