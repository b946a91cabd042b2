/* One stepper motor: a trapezoidal ramp that can be given a new target at any moment. */
#ifndef MOTOR_H
#define MOTOR_H

#include <stdbool.h>
#include <stdint.h>

/* A slot lasts one millisecond, and has this many ticks. A pulse lasts one tick. */
#define SLOT_TICKS 32
#define TOP_MAX_STEPS_S 16000u
/* With more, the first slot of a ramp could already pass its target. */
#define ACCEL_MAX_STEPS_S2 400000UL

/* The pulses of one slot. Each tick adds `rate` to `fraction`, and each carry is a pulse. */
typedef struct {
    uint16_t fraction;
    uint16_t rate;
    bool backward;
} Slot;

typedef struct {
    int32_t target_steps;
    uint8_t percent; /* of the top speed */
    bool halt;
} Order;

typedef struct {
    int32_t steps;
    int32_t target_steps;
    uint16_t fraction; /* where it is within the step, with the middle at 0x8000 */
    /* Speeds are in 16384ths of a slot's rate, and have no sign. */
    uint32_t speed;
    uint32_t limit;
    uint32_t one_percent;
    uint32_t gain;   /* in one slot */
    float half_per_gain;
    bool moving;
    bool backward; /* the state of the DIR line */
} Motor;

void motor_set_up(Motor *motor, uint16_t top_steps_s, uint32_t accel_steps_s2);
void motor_send(Motor *motor, const Order *order);
int32_t motor_velocity_steps_s(const Motor *motor);
/* Go on by one millisecond. The step count includes the slot that is returned. */
Slot motor_advance(Motor *motor);

#endif
