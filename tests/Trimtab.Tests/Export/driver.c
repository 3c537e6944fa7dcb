/*
 * Drives an export named "unit" through a pipe. A request is an order, the time, and then the arrays of a step or an update.
 * The answer is the status, the flags, the command if there is one, and the estimate. All are doubles.
 */
#include <stdio.h>

#include "unit.h"

enum { STEP, STEP_WITH_OPTIONS, FREEZE, RESUME, RESET, RESTART };

#ifdef CONTROLLER
enum { GIVEN = unit_N_MEASURED + unit_N_REFERENCE + unit_N_INPUT, COMMANDS = unit_N_INPUT };
#else
enum { GIVEN = unit_N_SIGNAL, COMMANDS = 0 };
#endif

int main(void)
{
    static unit_state state;
    double request[2 + GIVEN], answer[2 + COMMANDS + unit_N_PARAMETER];
    unit_real given[GIVEN], results[COMMANDS + unit_N_PARAMETER] = { 0 };

    unit_init(&state);
    while (fread(request, sizeof request, 1, stdin) == 1) {
        int order = (int)request[0], status = 0;
        for (int i = 0; i < GIVEN; i++)
            given[i] = (unit_real)request[2 + i];
        if (order == RESET) {
            unit_init(&state);
        } else if (order == RESTART) {
            unit_restart(&state);
        } else if (order >= FREEZE) {
            unit_freeze(&state, order == FREEZE);
        } else {
#ifdef CONTROLLER
            const unit_real *reference = given + unit_N_MEASURED, *applied = reference + unit_N_REFERENCE;
            status = unit_step(&state, request[1], given, order == STEP ? NULL : reference, order == STEP ? NULL : applied, results);
#else
            status = unit_update(&state, request[1], given);
#endif
        }

        unit_estimate(&state, results + COMMANDS);
        answer[0] = status;
        answer[1] = unit_flags(&state);
        for (int i = 0; i < COMMANDS + unit_N_PARAMETER; i++)
            answer[2 + i] = results[i];
        fwrite(answer, sizeof answer, 1, stdout);
        fflush(stdout);
    }
    return 0;
}
