/* The firmware's core on this computer, for tests/board/support.py. */
#include "protocol.h"

typedef struct {
    Drive drive;
    Line line;
} Host;

int host_size(void)
{
    return sizeof(Host);
}

int host_holds(const Host *host)
{
    return drive_holds(&host->drive);
}

int host_feed(Host *host, const uint8_t *bytes, int count, uint8_t *said)
{
    int length = 0;
    for (int i = 0; i < count; i++) {
        if (reader_feed(&host->line.reader, bytes[i]))
            protocol_take(&host->line, &host->drive);
        while (host->line.writer.length)
            said[length++] = writer_next(&host->line.writer);
    }
    return length;
}

/* The edges of the meter come in the first millisecond. */
void host_run(Host *host, int milliseconds, int levels, int edges, int32_t pulses[AXES])
{
    for (; milliseconds > 0; milliseconds--, edges = 0) {
        Slot slots[AXES];
        drive_tick(&host->drive, (uint8_t)levels, (uint8_t)edges, slots);
        for (int axis = 0; axis < AXES; axis++)
            for (int tick = 0; tick < SLOT_TICKS; tick++)
                if ((slots[axis].fraction += slots[axis].rate) < slots[axis].rate)
                    pulses[axis] += slots[axis].backward ? -1 : 1;
    }
}
