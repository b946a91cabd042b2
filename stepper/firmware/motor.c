#include "motor.h"

#define MIDDLE 0x8000u
#define RATE_SHIFT 14
/* The speeds of one step in each slot, and of one step a second. */
#define STEP_A_SLOT ((float)(65536UL / SLOT_TICKS << RATE_SHIFT))
#define STEP_A_SECOND (STEP_A_SLOT / 1000)

static void halt(Motor *motor)
{
    motor->target_steps = motor->steps;
    motor->fraction = MIDDLE;
    motor->speed = 0;
    motor->moving = false;
}

void motor_set_up(Motor *motor, uint16_t top_steps_s, uint32_t accel_steps_s2)
{
    motor->one_percent = (uint32_t)(top_steps_s * (STEP_A_SECOND / 100) + 0.5f);
    motor->gain = (uint32_t)((float)accel_steps_s2 * (STEP_A_SECOND / 1000) + 0.5f);
    motor->half_per_gain = 0.5f / (float)motor->gain;
    halt(motor);
}

void motor_send(Motor *motor, const Order *order)
{
    if (order->halt) {
        halt(motor);
        return;
    }
    /* A stalled rotor locks on again only once the pulses are slow, so this has no ramp. */
    motor->limit = motor->one_percent * order->percent;
    if (motor->speed > motor->limit)
        motor->speed = motor->limit;
    if (order->target_steps != motor->target_steps) {
        motor->target_steps = order->target_steps;
        motor->moving = true;
    }
}

int32_t motor_velocity_steps_s(const Motor *motor)
{
    int32_t steps_s = (int32_t)((float)motor->speed * (1 / STEP_A_SECOND) + 0.5f);
    return motor->backward ? -steps_s : steps_s;
}

/* The highest speed at the end of this slot from which it can still stop within this way. */
static uint32_t next_speed(const Motor *motor, int32_t ahead_steps, uint16_t fraction)
{
    uint32_t speed = motor->speed, gain = motor->gain;
    /* A way is in the same unit as a speed: that which covers it in one slot. */
    float way = (float)ahead_steps * STEP_A_SLOT, real_speed = (float)speed;
    float spare = way - real_speed * real_speed * motor->half_per_gain;
    int32_t within_step = ((int32_t)fraction - (int32_t)MIDDLE) * (int32_t)(STEP_A_SLOT / 65536);
    if (spare >= (float)((int32_t)(2 * speed + gain) + within_step))
        return speed + gain < motor->limit ? speed + gain : motor->limit;
    if (spare >= (float)((int32_t)speed + within_step))
        return speed;
    return speed > gain ? speed - gain : 0;
}

Slot motor_advance(Motor *motor)
{
    Slot slot = {0, 0, motor->backward};
    if (!motor->moving)
        return slot;
    int32_t ahead_steps = motor->target_steps - motor->steps;
    if (motor->backward)
        ahead_steps = -ahead_steps;
    if (!ahead_steps && motor->speed <= motor->gain) {
        halt(motor);
        return slot;
    }
    if (ahead_steps < 0 && !motor->speed) {
        /* DIR changes in a slot of its own, well away from any pulse. */
        slot.backward = motor->backward = !motor->backward;
        return slot;
    }

    /* Going backward is going forward on a mirrored fraction. */
    uint16_t mirror = motor->backward ? 0xFFFF : 0;
    slot.fraction = motor->fraction ^ mirror;
    uint32_t next = next_speed(motor, ahead_steps, slot.fraction);
    /* The mean of both speeds, rounded. */
    slot.rate = (uint16_t)((2 * (motor->speed + next) + MIDDLE) >> 16);
    if (next && !slot.rate)
        slot.rate = 1;
    motor->speed = next;

    uint32_t sum = slot.fraction + (uint32_t)slot.rate * SLOT_TICKS;
    int8_t pulses = (int8_t)(sum >> 16);
    motor->steps += motor->backward ? -pulses : pulses;
    motor->fraction = (uint16_t)sum ^ mirror;
    return slot;
}
