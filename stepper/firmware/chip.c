/* The ATmega328P of an Arduino Uno: its pins, timer, serial port and watchdog.
 *
 * The timer plays one slot of pulses while the main loop plans the next. So if the loop hangs,
 * the pulses end at once, and the watchdog then resets the chip.
 */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "memory.h"
#include "protocol.h"

/* Port D: STEP is on D2 and D3, and DIR on D5 and D6. */
#define STEP_PIN(axis) _BV(PD2 + (axis))
#define DIR_PIN(axis) _BV(PD5 + (axis))
/* Port B: ENABLE is on D8. The limit switches on D9 to D12 have their bits of the protocol. */
#define ENABLE_PIN _BV(PB0)
/* Port C: A0 to A4. */
#define ESTOP_PIN _BV(PC0)
#define HOME_PINS (_BV(PC1) | _BV(PC2))
#define HOME_SHIFT 4
#define HOLD_PIN _BV(PC3)
#define FLOW_PIN _BV(PC4)

#define BAUD 115200UL
/* The switches are read this far into a slot. The pulses then end within 1.9 ms of a press. */
#define PLAN_TICK 6
/* A shorter level on the meter's pin is noise. So the meter may give up to about 2 kHz. */
#define FLOW_STEADY_TICKS 8
#define RECEIVED_BYTES 128
/* A little more than the line can bring in one slot. */
#define RECEIVE_MAX_BYTES 13

static Drive drive;
static Line line;

/* The main loop fills these and sets `planned`. The timer takes them and clears it. */
static volatile Slot next_slots[AXES];
static volatile uint8_t next_dir_pins;
static volatile bool planned;

static volatile uint8_t tick, flow_edges;
static volatile uint8_t received[RECEIVED_BYTES], received_count, read_count;

ISR(TIMER1_COMPA_vect)
{
    /* Volatile, or the compiler holds them in registers, which each tick must then save. */
    static volatile uint16_t fraction[AXES], rate[AXES];
    static volatile uint8_t pins, dir_pins, slot_dir_pins, flow_level, flow_ticks;

    /* First of all, so that each edge has the same delay. */
    PORTD = pins;
    uint8_t now = tick + 1;
    if (now == SLOT_TICKS) {
        now = 0;
        for (uint8_t axis = 0; axis < AXES; axis++) {
            fraction[axis] = next_slots[axis].fraction;
            rate[axis] = planned ? next_slots[axis].rate : 0;
        }
        if (planned)
            slot_dir_pins = next_dir_pins;
        else
            memory_stuck_ms++;
        planned = false;
    } else if (now == SLOT_TICKS / 2) {
        dir_pins = slot_dir_pins;
    }
    tick = now;

    uint8_t next_pins = dir_pins;
    for (uint8_t axis = 0; axis < AXES; axis++) {
        uint16_t more = rate[axis], sum = fraction[axis] + more;
        fraction[axis] = sum;
        if (sum < more)
            next_pins |= STEP_PIN(axis);
    }
    pins = next_pins;

    if ((PINC & FLOW_PIN) == flow_level) {
        flow_ticks = 0;
    } else if (++flow_ticks == FLOW_STEADY_TICKS) {
        flow_ticks = 0;
        if (!(flow_level ^= FLOW_PIN))
            flow_edges++;
    }
}

ISR(USART_RX_vect)
{
    uint8_t byte = UDR0, count = received_count;
    /* A byte that finds no room is lost, and the checksum then drops its frame. */
    if ((uint8_t)(count - read_count) < RECEIVED_BYTES) {
        received[count % RECEIVED_BYTES] = byte;
        received_count = count + 1;
    }
}

static void start_chip(void)
{
    /* After a reset by the watchdog, it goes on running with its shortest time. */
    MCUSR = 0;
    wdt_enable(WDTO_60MS);
    wdt_reset();

    DDRD = STEP_PIN(0) | STEP_PIN(1) | DIR_PIN(0) | DIR_PIN(1);
    PORTB = LIMITS;
    PORTC = ESTOP_PIN | HOME_PINS | FLOW_PIN;
    DDRC = HOLD_PIN;

    UCSR0A = _BV(U2X0);
    UBRR0 = (F_CPU + 4 * BAUD) / (8 * BAUD) - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    /* The bootloader may have used this timer. */
    TCCR1B = 0;
    TCNT1 = 0;
    OCR1A = F_CPU / (1000UL * SLOT_TICKS) - 1;
    TCCR1B = _BV(WGM12) | _BV(CS10);
    TIMSK1 = _BV(OCIE1A);
    sleep_enable();
}

static void set_outputs(void)
{
    /* Until the settings have come, the shield's resistor keeps the drivers off. */
    if (drive.setup.tag) {
        PORTB = LIMITS | (drive.setup.enable_high ? ENABLE_PIN : 0);
        DDRB = ENABLE_PIN;
    }
    if (drive_holds(&drive))
        PORTC |= HOLD_PIN;
    else
        PORTC &= (uint8_t)~HOLD_PIN;
}

static void plan_slot(void)
{
    static uint8_t counted_edges;
    uint8_t edges = flow_edges, port_c = PINC, dir_pins = 0;
    uint8_t levels = (PINB & LIMITS) | (port_c & ESTOP_PIN) | (port_c & HOME_PINS) << HOME_SHIFT;
    Slot slots[AXES];

    drive_tick(&drive, levels, edges - counted_edges, slots);
    counted_edges = edges;
    for (uint8_t axis = 0; axis < AXES; axis++) {
        next_slots[axis] = slots[axis];
        if (slots[axis].backward == drive.setup.reversed[axis])
            dir_pins |= DIR_PIN(axis);
    }
    next_dir_pins = dir_pins;
    planned = true;

    line.gaps += memory_stuck_ms;
    memory_keep(&drive);
    set_outputs();
    /* Only here, where both the timer and the loop have shown that they work. */
    wdt_reset();
}

static void receive(void)
{
    for (uint8_t left = RECEIVE_MAX_BYTES; left > 0 && read_count != received_count; left--) {
        bool whole = reader_feed(&line.reader, received[read_count % RECEIVED_BYTES]);
        read_count++;
        if (whole) {
            /* There is no time for a second frame. */
            protocol_take(&line, &drive);
            return;
        }
    }
}

int main(void)
{
    start_chip();
    memory_recall(&drive);
    memory_keep(&drive);
    sei();
    for (;;) {
        if (!planned && tick >= PLAN_TICK) {
            plan_slot();
            /* Only now, because the next plan is then farthest away. */
            receive();
        } else if (line.writer.length && UCSR0A & _BV(UDRE0)) {
            UDR0 = writer_next(&line.writer);
        } else {
            sleep_cpu();
        }
    }
}
