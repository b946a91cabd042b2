/* Frames on the serial line: their flags, stuffing and checksum. docs/drive.md has the format. */
#ifndef FRAMES_H
#define FRAMES_H

#include <stdbool.h>
#include <stdint.h>

#define FRAME_MAX_BYTES 57

typedef struct {
    uint8_t bytes[FRAME_MAX_BYTES];
    uint8_t length; /* without the checksum, once the frame is whole */
    uint8_t at;     /* the next byte for `reader_get` */
    uint16_t checksum;
    enum { BETWEEN, PLAIN, STUFFED, SPOILT } state;
    uint8_t damaged; /* counts the frames that were dropped */
} Reader;

typedef struct {
    uint8_t bytes[FRAME_MAX_BYTES];
    uint8_t length; /* 0 while there is nothing to send */
    uint8_t at;
    uint16_t checksum;
    enum { OPENING, INSIDE, SECOND_HALF } state;
} Writer;

/* Return whether this byte ends an undamaged frame. That can be read until the next byte. */
bool reader_feed(Reader *reader, uint8_t byte);
uint8_t reader_left(const Reader *reader);
/* The next little-endian number. Ask `reader_left` first. */
uint32_t reader_get(Reader *reader, uint8_t size);

void writer_put(Writer *writer, uint32_t number, uint8_t size);
void writer_end(Writer *writer);
/* The next byte for the line. Call it only while `length` is not 0. */
uint8_t writer_next(Writer *writer);

#endif
