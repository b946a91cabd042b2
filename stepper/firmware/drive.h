/* The drive: it obeys, watches the switches and the flow, and escapes when the messages stop.
 *
 * It follows stepper/drives/logic.py, which is the reference. It touches no register, so the
 * tests also build it for their own computer.
 */
#ifndef DRIVE_H
#define DRIVE_H

#include "motor.h"

#define AXES 2
#define WAYPOINTS_MAX 4

/* The bits of the switches. Each axis has a lower and an upper limit switch, and a home switch. */
#define ESTOP 0x01
#define LIMITS 0x1E
#define DRY 0x80

enum Phase { IDLE, OBEYING, GUARDING, ESCAPING, ESCAPED, LATCHED, CUT_SHORT };
enum Kind { LOOK = 1, MOVE, GUARD, STOP, SETUP, BEAT, STATUS = 0x80 };
enum Start { POWER_ON, RESET, WATCHDOG };

typedef struct {
    int32_t waypoints[WAYPOINTS_MAX][AXES];
    uint8_t legs;
    uint32_t fast_steps[AXES];
    uint8_t slow_percent;
    bool needs_flow;
} Escape;

typedef struct {
    uint8_t kind;
    uint8_t seen;
    Order orders[AXES];
    Escape escape;
} Message;

/* The settings, which the controller sends after each start of the board. */
typedef struct {
    uint32_t tag; /* 0 until then */
    uint32_t epoch;
    uint16_t top_steps_s[AXES];
    uint32_t accel_steps_s2[AXES];
    bool reversed[AXES];
    bool enable_high;
    uint16_t enable_lead_ms;
    uint8_t fitted;     /* switches */
    uint8_t active_low; /* switches */
    uint32_t flow_period_us; /* between two pulses of the meter, at the least flow */
    uint32_t flow_low_us;    /* how long the flow may stay away */
} Setup;

typedef struct {
    Motor motors[AXES];
    Setup setup;
    Message obeyed;
    uint32_t epoch; /* 0 while the step counts mean nothing */
    uint8_t phase;
    uint8_t start;
    uint8_t interruptions;
    uint8_t switches;
    uint8_t leg;
    int32_t from_steps[AXES];
    uint16_t silent_ms;
    uint16_t pressed_ms;
    uint8_t limit_doubt_ms; /* for this long, an open limit switch may still be a spike */
    uint16_t beat_left_ms;
    uint16_t lead_left_ms;
    uint16_t flow_edges;
    uint16_t flow_age_ms;
    uint32_t flow_left_us;
    bool dry;
} Drive;

void drive_set_up(Drive *drive, const Setup *setup);
void drive_take(Drive *drive, const Message *message);
void drive_beat(Drive *drive);
/* Call it each millisecond, with the levels of the switches and the new edges of the meter. */
void drive_tick(Drive *drive, uint8_t levels, uint8_t edges, Slot slots[AXES]);
/* Whether the relay may hold the shutter open, and the pump's bridge off. */
bool drive_holds(const Drive *drive);

#endif
