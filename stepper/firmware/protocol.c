#include "protocol.h"

#ifndef VERSION
#define VERSION 1
#endif

#define HEAD_BYTES 3
#define ORDERS_BYTES 11
#define SPEEDS_BYTES 9
#define WAYPOINT_BYTES 8
#define SETUP_BYTES 33
#define TOP_BIT 0x80
/* So that the difference of two step counts has room. */
#define STEPS_MAX 1000000000L
/* So that the pulses of one millisecond have room. */
#define FLOW_MAX_US 60000000UL

static bool read_steps(Reader *reader, int32_t *steps)
{
    *steps = (int32_t)reader_get(reader, 4);
    return -STEPS_MAX <= *steps && *steps <= STEPS_MAX;
}

static bool read_percent(Reader *reader, uint8_t *percent, bool *flag)
{
    uint8_t byte = (uint8_t)reader_get(reader, 1);
    *percent = byte & (TOP_BIT - 1);
    *flag = byte & TOP_BIT;
    return 1 <= *percent && *percent <= 100;
}

static bool read_escape(Reader *reader, Escape *escape)
{
    if (reader_left(reader) < SPEEDS_BYTES)
        return false;
    for (uint8_t axis = 0; axis < AXES; axis++)
        escape->fast_steps[axis] = reader_get(reader, 4);
    bool valid = read_percent(reader, &escape->slow_percent, &escape->needs_flow);
    for (; reader_left(reader) >= WAYPOINT_BYTES && escape->legs < WAYPOINTS_MAX; escape->legs++)
        for (uint8_t axis = 0; axis < AXES; axis++)
            valid &= read_steps(reader, &escape->waypoints[escape->legs][axis]);
    return valid;
}

static bool read_message(Reader *reader, Message *message)
{
    if (reader_left(reader) < ORDERS_BYTES)
        return false;
    bool valid = true;
    message->seen = (uint8_t)reader_get(reader, 1);
    for (uint8_t axis = 0; axis < AXES; axis++) {
        Order *order = &message->orders[axis];
        valid &= read_steps(reader, &order->target_steps);
        valid &= read_percent(reader, &order->percent, &order->halt);
    }
    return valid && (message->kind != GUARD || read_escape(reader, &message->escape));
}

static bool read_setup(Reader *reader, Setup *setup)
{
    if (reader_left(reader) < SETUP_BYTES)
        return false;
    setup->tag = reader_get(reader, 4);
    setup->epoch = reader_get(reader, 4);
    bool valid = setup->tag && setup->epoch;
    for (uint8_t axis = 0; axis < AXES; axis++) {
        uint16_t top_steps_s = setup->top_steps_s[axis] = (uint16_t)reader_get(reader, 2);
        uint32_t accel_steps_s2 = setup->accel_steps_s2[axis] = reader_get(reader, 4);
        valid &= top_steps_s && top_steps_s <= TOP_MAX_STEPS_S;
        valid &= accel_steps_s2 && accel_steps_s2 <= ACCEL_MAX_STEPS_S2;
    }
    uint8_t flags = (uint8_t)reader_get(reader, 1);
    setup->reversed[0] = flags & 1;
    setup->reversed[1] = flags & 2;
    setup->enable_high = flags & 4;
    setup->enable_lead_ms = (uint16_t)reader_get(reader, 2);
    setup->fitted = reader_get(reader, 1) & (DRY - 1);
    setup->active_low = (uint8_t)reader_get(reader, 1);
    setup->flow_period_us = reader_get(reader, 4);
    setup->flow_low_us = reader_get(reader, 4);
    return valid && setup->flow_period_us <= FLOW_MAX_US && setup->flow_low_us <= FLOW_MAX_US;
}

static void write_status(Line *line, const Drive *drive, uint8_t number)
{
    Writer *writer = &line->writer;
    if (writer->length)
        return; /* The last answer is still on its way. */
    writer_put(writer, VERSION, 1);
    writer_put(writer, STATUS, 1);
    writer_put(writer, number, 1);
    for (uint8_t axis = 0; axis < AXES; axis++) {
        const Motor *motor = &drive->motors[axis];
        writer_put(writer, (uint32_t)motor->steps, 4);
        writer_put(writer, (uint32_t)motor_velocity_steps_s(motor), 4);
        writer_put(writer, motor->moving, 1);
    }
    writer_put(writer, drive->switches | (drive->dry ? DRY : 0), 1);
    writer_put(writer, drive->phase, 1);
    writer_put(writer, drive->interruptions, 1);
    writer_put(writer, drive->epoch, 4);
    writer_put(writer, line->gaps, 2);
    /* The time in fast moves, and the time lost. Only the pulse process has to count them. */
    writer_put(writer, 0, 4);
    writer_put(writer, 0, 4);

    writer_put(writer, FIRMWARE_ID, 4);
    writer_put(writer, drive->setup.tag, 4);
    writer_put(writer, drive->start, 1);
    writer_put(writer, drive->flow_edges, 2);
    writer_put(writer, drive->flow_age_ms, 2);
    writer_put(writer, line->reader.damaged, 1);
    writer_end(writer);
}

void protocol_take(Line *line, Drive *drive)
{
    Reader *reader = &line->reader;
    if (reader_left(reader) < HEAD_BYTES)
        return;
    bool ours = reader_get(reader, 1) == VERSION;
    uint8_t kind = (uint8_t)reader_get(reader, 1), number = (uint8_t)reader_get(reader, 1);
    if (!ours) {
        /* From the answer, a controller of another version learns why it is not obeyed. */
        write_status(line, drive, number);
        return;
    }

    Message message = {.kind = kind};
    Setup setup;
    bool valid = kind == LOOK || kind == BEAT;
    if (kind == SETUP)
        valid = read_setup(reader, &setup);
    else if (kind == MOVE || kind == GUARD || kind == STOP)
        valid = read_message(reader, &message);
    if (!valid || reader_left(reader) || line->last_number == (0x100 | number))
        return;
    line->last_number = 0x100 | number;

    if (kind == LOOK)
        write_status(line, drive, number);
    else if (kind == BEAT)
        drive_beat(drive);
    else if (kind == SETUP)
        drive_set_up(drive, &setup);
    else
        drive_take(drive, &message);
}
