#include "memory.h"

#include <avr/eeprom.h>
#include <stddef.h>

#define STUCK_MS 10
#define SEAL 0x53554E57UL

/* The seal comes first, because the bootloader overwrites memory from the lowest address up. */
typedef struct {
    uint32_t seal;
    uint32_t epoch;
    int32_t steps[AXES];
    uint8_t phase;
} Record;

/* A reset leaves the RAM as it is. */
static Record kept __attribute__((section(".noinit")));
volatile uint8_t memory_stuck_ms __attribute__((section(".noinit")));

/* A loss of power leaves only the EEPROM. That wears, so it holds only what an escape has done. */
#define STORED ((uint8_t *)16)
#define STORED_PHASE (STORED + offsetof(Record, phase))

/* It covers the counts too: a short loss of power can spoil a part of the RAM, and a reset can
 * come in the middle of a write. */
static uint32_t seal_of_kept(void)
{
    return (kept.epoch ^ SEAL) + (uint32_t)kept.steps[0] + 3 * (uint32_t)kept.steps[1];
}

static bool is_sealed(void)
{
    return kept.seal == seal_of_kept();
}

void memory_recall(Drive *drive)
{
    /* The bootloader clears the chip's own note of the cause. */
    drive->start = memory_stuck_ms > STUCK_MS ? WATCHDOG : RESET;
    if (!is_sealed()) {
        drive->start = POWER_ON;
        eeprom_read_block(&kept, STORED, sizeof kept);
        if (!is_sealed() || (kept.phase != ESCAPED && kept.phase != LATCHED))
            kept = (Record){.phase = kept.phase == CUT_SHORT ? CUT_SHORT : IDLE};
    }
    drive->epoch = kept.epoch;
    for (uint8_t axis = 0; axis < AXES; axis++)
        drive->motors[axis].steps = kept.steps[axis];
    if (kept.phase == ESCAPING)
        drive->phase = ESCAPED;
    else if (kept.phase == ESCAPED || kept.phase == LATCHED || kept.phase == CUT_SHORT)
        drive->phase = kept.phase;
}

/* A byte takes 3.4 ms, so this writes at most one. The phase says whether the rest is whole. */
static void store_a_byte(void)
{
    static uint8_t at;
    uint8_t phase = kept.phase == ESCAPING ? CUT_SHORT : kept.phase;
    if (phase != ESCAPED && phase != LATCHED) {
        at = 0;
        eeprom_update_byte(STORED_PHASE, phase == CUT_SHORT ? CUT_SHORT : IDLE);
    } else if (at < offsetof(Record, phase)) {
        eeprom_update_byte(STORED + at, ((const uint8_t *)&kept)[at]);
        at++;
    } else {
        eeprom_update_byte(STORED_PHASE, phase);
    }
}

void memory_keep(const Drive *drive)
{
    kept.epoch = drive->epoch;
    for (uint8_t axis = 0; axis < AXES; axis++)
        kept.steps[axis] = drive->motors[axis].steps;
    kept.phase = drive->phase;
    kept.seal = seal_of_kept();
    memory_stuck_ms = 0;
    if (eeprom_is_ready())
        store_a_byte();
}
