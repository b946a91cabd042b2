/* An ATmega328P in simavr, for sim/rig/emulator.py. */
#include <stdbool.h>
#include <stdlib.h>

#include <simavr/avr_extint.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

#define HERTZ 16000000
/* Ten bits at 115200 baud. */
#define BYTE_CYCLES 1389
#define LINE_BYTES 4096
#define CHANGES 65536

enum { PINB = 0x23, DDRB, PORTB, PINC, DDRC, PORTC, PIND, DDRD, PORTD };

/* Bit 0 of `high` and `driven` is D0, and bit 14 is A0. */
typedef struct {
    uint64_t cycle;
    uint32_t high, driven;
} Change;

typedef struct {
    avr_t *avr;
    avr_irq_t *uart_in;
    uint64_t cycle, byte_due;
    uint32_t inputs, toggled;
    uint64_t toggle_cycles, toggle_due;
    Change pins, changes[CHANGES];
    uint8_t incoming[LINE_BYTES], outgoing[LINE_BYTES];
    int change_count, incoming_count, incoming_at, outgoing_count;
} Chip;

static void never_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr, (void)cycles;
}

static void say_nothing(avr_t *avr, int level, const char *format, va_list arguments)
{
    (void)avr, (void)level, (void)format, (void)arguments;
}

static void on_byte(avr_irq_t *irq, uint32_t byte, void *param)
{
    Chip *chip = param;
    (void)irq;
    if (chip->outgoing_count < LINE_BYTES)
        chip->outgoing[chip->outgoing_count++] = (uint8_t)byte;
}

/* simavr otherwise waits in real time for the serial port, and polls D2 and D3 at each cycle. */
static void keep_it_quick(avr_t *avr)
{
    uint32_t flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_extint_set_strict_lvl_trig(avr, 0, 0);
    avr_extint_set_strict_lvl_trig(avr, 1, 0);
}

Chip *chip_new(void)
{
    Chip *chip = calloc(1, sizeof *chip);
    avr_global_logger_set(say_nothing);
    avr_t *avr = chip->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr->frequency = HERTZ;
    avr->sleep = never_sleep;
    avr->codeend = avr->flashend;
    keep_it_quick(avr);
    chip->uart_in = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    avr_irq_t *uart_out = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_register_notify(uart_out, on_byte, chip);
    return chip;
}

void chip_free(Chip *chip)
{
    avr_terminate(chip->avr);
    free(chip->avr);
    free(chip);
}

uint8_t *chip_flash(Chip *chip)
{
    return chip->avr->flash;
}

uint8_t *chip_ram(Chip *chip)
{
    return chip->avr->data;
}

void chip_reset(Chip *chip, uint32_t start_address, int by_pin)
{
    avr_t *avr = chip->avr;
    avr->reset_pc = start_address;
    avr_reset(avr);
    avr->state = cpu_Running;
    avr_regbit_set(avr, by_pin ? avr->reset_flags.extrf : avr->reset_flags.porf);
    chip->incoming_count = chip->incoming_at = 0;
}

/* The pins in `toggled` change their level each time that this many cycles have passed. */
void chip_set_inputs(Chip *chip, uint32_t inputs, uint32_t toggled, uint64_t toggle_cycles)
{
    chip->inputs = (inputs & ~toggled) | (chip->inputs & toggled);
    chip->toggled = toggled;
    /* The share of the half period that is left stays the same. */
    double left = chip->toggle_cycles ? (double)(int64_t)(chip->toggle_due - chip->cycle) : 0;
    left = left > 0 ? left / chip->toggle_cycles : 1;
    chip->toggle_due = chip->cycle + (uint64_t)(left * toggle_cycles);
    chip->toggle_cycles = toggle_cycles;
}

void chip_write(Chip *chip, const uint8_t *bytes, int count)
{
    if (chip->incoming_at == chip->incoming_count)
        chip->incoming_at = chip->incoming_count = 0;
    for (int i = 0; i < count && chip->incoming_count < LINE_BYTES; i++)
        chip->incoming[chip->incoming_count++] = bytes[i];
}

int chip_read(Chip *chip, uint8_t **bytes)
{
    int count = chip->outgoing_count;
    *bytes = chip->outgoing;
    chip->outgoing_count = 0;
    return count;
}

static uint32_t of_ports(const uint8_t *data, int register_b)
{
    return data[register_b + 6] | (data[register_b] & 0x3F) << 8 | data[register_b + 3] << 14;
}

/* Run for this many cycles, or until there is no room for more changes of the outputs. */
int chip_run(Chip *chip, uint64_t cycles, Change **changes)
{
    avr_t *avr = chip->avr;
    uint8_t *data = avr->data;
    uint64_t end = chip->cycle + cycles;
    chip->change_count = 0;
    keep_it_quick(avr);
    while (chip->cycle < end && chip->change_count < CHANGES) {
        if (chip->incoming_at < chip->incoming_count && chip->cycle >= chip->byte_due) {
            avr_raise_irq(chip->uart_in, chip->incoming[chip->incoming_at++]);
            chip->byte_due = chip->cycle + BYTE_CYCLES;
        }
        if (chip->toggle_cycles && chip->cycle >= chip->toggle_due) {
            chip->inputs ^= chip->toggled;
            chip->toggle_due += chip->toggle_cycles;
        }
        /* simavr raises an input with a pull-up at each write to its port, so set them afresh. */
        data[PINB] = chip->inputs >> 8 & 0x3F;
        data[PINC] = chip->inputs >> 14 & 0x3F;

        uint64_t before = avr->cycle;
        avr->run(avr);
        /* A reset sets simavr's own count back, and a chip that has crashed does not count. */
        bool counts = avr->cycle >= before && avr->state <= cpu_Sleeping;
        chip->cycle += counts ? avr->cycle - before : 1;

        uint32_t driven = of_ports(data, DDRB), high = of_ports(data, PORTB) & driven;
        if (high != chip->pins.high || driven != chip->pins.driven)
            chip->changes[chip->change_count++] = chip->pins = (Change){chip->cycle, high, driven};
    }
    *changes = chip->changes;
    return chip->change_count;
}

uint64_t chip_cycle(const Chip *chip)
{
    return chip->cycle;
}
