/* The least that a Cortex-M4F needs before newlib's start-up code runs. */
#include <stdint.h>

extern void _start(void);
extern char stack_top[];

static void reset(void)
{
    /* CPACR: full access to the floating-point unit, which is off after a reset. */
    *(volatile uint32_t *)0xE000ED88u |= 0xFu << 20;
    __asm volatile("dsb\n\tisb");
    _start();
}

__attribute__((section(".vectors"), used))
static const struct {
    char *stack;
    void (*handler)(void);
} vectors = { stack_top, reset };
