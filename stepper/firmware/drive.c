#include "drive.h"

#define SILENCE_MS 490
#define DEBOUNCE_MS 150

static const Order HALT = {0, 100, true};

static void count_up(uint16_t *ms)
{
    if (*ms < UINT16_MAX)
        ++*ms;
}

static bool any_moving(const Drive *drive)
{
    return drive->motors[0].moving || drive->motors[1].moving;
}

static bool is_barred(const Drive *drive, uint8_t axis)
{
    uint8_t ends = drive->switches >> (2 * axis + 1) & 3;
    if (drive->switches & ESTOP || !ends)
        return drive->switches & ESTOP;
    const Motor *motor = &drive->motors[axis];
    int32_t target_steps = drive->obeyed.orders[axis].target_steps;
    bool falls = target_steps < motor->steps || (motor->speed && motor->backward);
    bool rises = target_steps > motor->steps || (motor->speed && !motor->backward);
    return (ends & 1 && falls) || (ends & 2 && rises);
}

/* An open switch halts at its first sample. If that was a spike, the move goes on. */
static void steer(Drive *drive)
{
    for (uint8_t axis = 0; axis < AXES; axis++) {
        const Order *order = is_barred(drive, axis) ? &HALT : &drive->obeyed.orders[axis];
        motor_send(&drive->motors[axis], order);
    }
}

static void halt(Drive *drive)
{
    drive->obeyed.orders[0] = drive->obeyed.orders[1] = HALT;
    steer(drive);
}

static void interrupt(Drive *drive, enum Phase phase)
{
    drive->phase = phase;
    drive->interruptions++;
}

/* A waypoint is done when neither axis moves, so one at its limit holds up nothing.
 * But a spike on a limit switch also halts the axis, and must not end the escape. */
static void go_on_escaping(Drive *drive)
{
    const Escape *escape = &drive->obeyed.escape;
    for (; drive->leg < escape->legs; drive->leg++) {
        for (uint8_t axis = 0; axis < AXES; axis++) {
            Order *order = &drive->obeyed.orders[axis];
            int32_t gone_steps = drive->motors[axis].steps - drive->from_steps[axis];
            uint32_t way_steps = (uint32_t)(gone_steps < 0 ? -gone_steps : gone_steps);
            if (way_steps >= escape->fast_steps[axis] && order->percent > escape->slow_percent)
                order->percent = escape->slow_percent;
            order->target_steps = escape->waypoints[drive->leg][axis];
            order->halt = false;
        }
        steer(drive);
        if (drive->switches & ESTOP || drive->limit_doubt_ms || any_moving(drive))
            return;
    }
    drive->phase = ESCAPED;
    halt(drive);
}

static void let_go(Drive *drive)
{
    if (drive->phase == GUARDING) {
        interrupt(drive, ESCAPING);
        drive->leg = 0;
        for (uint8_t axis = 0; axis < AXES; axis++)
            drive->from_steps[axis] = drive->motors[axis].steps;
        go_on_escaping(drive);
    } else if (drive->phase == OBEYING) {
        interrupt(drive, IDLE);
        halt(drive);
    }
}

static void watch_switches(Drive *drive, uint8_t switches)
{
    bool were_open = drive->switches & (ESTOP | LIMITS);
    if ((switches ^ drive->switches) & LIMITS)
        drive->limit_doubt_ms = switches & LIMITS ? DEBOUNCE_MS : 0;
    else if (drive->limit_doubt_ms)
        drive->limit_doubt_ms--;
    drive->switches = switches;
    if (switches & ESTOP)
        count_up(&drive->pressed_ms);
    else
        drive->pressed_ms = 0;
    if (drive->pressed_ms > DEBOUNCE_MS) {
        if (drive->phase == GUARDING || drive->phase == ESCAPING || drive->phase == ESCAPED)
            interrupt(drive, LATCHED);
        halt(drive);
    } else if (were_open || switches & (ESTOP | LIMITS)) {
        steer(drive);
    }
}

/* Each pulse of the meter buys the time that it would take at the least flow. */
static void watch_flow(Drive *drive, uint8_t edges)
{
    const Setup *setup = &drive->setup;
    uint32_t most_us = setup->flow_low_us + setup->flow_period_us, left_us = drive->flow_left_us;
    count_up(&drive->flow_age_ms);
    for (; edges > 0; edges--) {
        drive->flow_edges++;
        drive->flow_age_ms = 0;
        left_us += setup->flow_period_us;
    }
    left_us = left_us > 1000 ? left_us - 1000 : 0;
    drive->flow_left_us = left_us < most_us ? left_us : most_us;
    if (left_us > most_us / 2)
        drive->dry = false;
    if (!left_us && drive->phase == GUARDING && drive->obeyed.escape.needs_flow) {
        drive->dry = true;
        let_go(drive);
    }
}

void drive_set_up(Drive *drive, const Setup *setup)
{
    /* Another direction or speed must not spoil an escape. */
    if (drive->phase == ESCAPING)
        return;
    if (!drive->setup.tag || setup->enable_high != drive->setup.enable_high)
        drive->lead_left_ms = setup->enable_lead_ms;
    drive->setup = *setup;
    if (!drive->epoch)
        drive->epoch = setup->epoch;
    for (uint8_t axis = 0; axis < AXES; axis++)
        motor_set_up(&drive->motors[axis], setup->top_steps_s[axis], setup->accel_steps_s2[axis]);
    halt(drive);
}

void drive_take(Drive *drive, const Message *message)
{
    bool knows = message->seen == drive->interruptions && drive->phase != LATCHED;
    bool starved = message->escape.needs_flow && drive->dry;
    if (!drive->setup.tag || starved || !(knows || message->kind == STOP))
        return;
    drive->phase = message->kind == GUARD ? GUARDING : OBEYING;
    drive->obeyed = *message;
    drive->silent_ms = 0;
    drive->dry = false;
    steer(drive);
}

void drive_beat(Drive *drive)
{
    drive->beat_left_ms = SILENCE_MS;
}

void drive_tick(Drive *drive, uint8_t levels, uint8_t edges, Slot slots[AXES])
{
    watch_switches(drive, (levels ^ drive->setup.active_low) & drive->setup.fitted);
    if (drive->silent_ms > SILENCE_MS)
        let_go(drive);
    watch_flow(drive, edges);
    if (drive->phase == ESCAPING && !(drive->switches & ESTOP))
        go_on_escaping(drive);

    for (uint8_t axis = 0; axis < AXES; axis++) {
        Motor *motor = &drive->motors[axis];
        slots[axis] = drive->lead_left_ms ? (Slot){0, 0, motor->backward} : motor_advance(motor);
    }
    count_up(&drive->silent_ms);
    if (drive->beat_left_ms)
        drive->beat_left_ms--;
    if (drive->lead_left_ms)
        drive->lead_left_ms--;
}

bool drive_holds(const Drive *drive)
{
    return drive->beat_left_ms && drive->setup.tag && !drive->dry;
}
