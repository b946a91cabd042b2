/* The step counts across a restart of the chip, so that the controller keeps each axis's turn. */
#ifndef MEMORY_H
#define MEMORY_H

#include "drive.h"

/* Give a new drive the counts that are left, and the cause of this start. */
void memory_recall(Drive *drive);
/* Call it each millisecond. It never waits. */
void memory_keep(const Drive *drive);

/* How long the main loop has been away. The timer counts it up, and it survives a reset. */
extern volatile uint8_t memory_stuck_ms;

#endif
