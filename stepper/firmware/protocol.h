/* The messages in the frames. docs/drive.md describes them. */
#ifndef PROTOCOL_H
#define PROTOCOL_H

#include "drive.h"
#include "frames.h"

typedef struct {
    Reader reader;
    Writer writer;
    uint16_t last_number; /* with a ninth bit, so that 0 is none */
    uint16_t gaps;        /* the slots that were not ready in time */
} Line;

/* Act on the frame that `line->reader` has just ended. An answer appears in `line->writer`. */
void protocol_take(Line *line, Drive *drive);

#endif
