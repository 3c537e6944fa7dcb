/* Closes the exported controller's loop at 1 kHz. On a device, the plant below is replaced by sensors and actuators. */
#include <math.h>
#include <stdio.h>

#include "loop.h"

static const float truth[loop_N_PARAMETER] = { 5, 20, 10, 20 };

static void plant_rate(const float *x, const float *u, float *rate)
{
    rate[0] = truth[0] * x[0] * x[0] + truth[1] * sinf(x[1]) + u[0];
    rate[1] = truth[1] * x[1] * sinf(x[0]) + truth[2] * x[0] + truth[3] * x[0] * x[1] + u[1];
}

/* One step of the midpoint method. */
static void move_plant(float *x, const float *u, float h)
{
    float rate[2], middle[2];
    plant_rate(x, u, rate);
    for (int i = 0; i < 2; i++)
        middle[i] = x[i] + 0.5f * h * rate[i];
    plant_rate(middle, u, rate);
    for (int i = 0; i < 2; i++)
        x[i] += h * rate[i];
}

int main(void)
{
    static loop_state controller;
    float x[loop_N_MEASURED] = { 10, 5 }, u[loop_N_INPUT], estimate[loop_N_PARAMETER];

    loop_init(&controller);
    for (long k = 0; k <= 20000; k++) {
        if (loop_step(&controller, k * 0.001, x, NULL, NULL, u) != loop_STATUS_OK)
            return 1;
        for (int part = 0; part < 4; part++)
            move_plant(x, u, 0.00025f);
    }

    loop_estimate(&controller, estimate);
    printf("state_bytes %u\n", (unsigned)sizeof controller);
    for (int j = 0; j < loop_N_PARAMETER; j++)
        printf("estimate %.6f\n", (double)estimate[j]);
    return 0;
}
