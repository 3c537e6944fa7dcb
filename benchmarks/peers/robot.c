/* An exported controller in a loop with MuJoCo. It times each step beside mj_inverse at the same state, and writes the
 * samples, so that the C# controller can be timed on them too.
 *
 * usage: robot PLANT.urdf STEPS SAMPLES.bin START...
 * It prints the stack that a step took, then the nanoseconds of the step and of mj_inverse for each sample. */
#define _POSIX_C_SOURCE 200112L
#include <mujoco/mujoco.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "arm.h"

enum { JOINTS = arm_N_INPUT, STACK_PROBED = 4 << 20, PAINT = 0xA5, STEPS_PROBED = 1000 };

/* The deviations of the noise on a position and on a rate, which is uniform. */
static const double position_noise = 1e-5, rate_noise = 1e-3;

static double nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

static double noise(double deviation) { return deviation * 3.4641 * (rand() / (double)RAND_MAX - 0.5); }

/* Gives how far down the stack has been written since the last call, and paints it again. */
__attribute__((noinline)) static long repaint_stack(void)
{
    volatile unsigned char *area = __builtin_alloca(STACK_PROBED);
    long untouched = 0;
    while (untouched < STACK_PROBED && area[untouched] == PAINT)
        untouched++;
    for (long i = untouched; i < STACK_PROBED; i++)
        area[i] = PAINT;
    return STACK_PROBED - untouched;
}

int main(int argc, char **argv)
{
    char error[500] = "usage: robot PLANT.urdf STEPS SAMPLES.bin START...";
    mjModel *model = argc == 4 + JOINTS ? mj_loadXML(argv[1], NULL, error, sizeof error) : NULL;
    if (!model) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }

    /* With no contacts or limits to look for, mj_inverse does the rigid bodies alone. */
    model->opt.timestep = 0.001;
    model->opt.disableflags |= mjDSBL_CONSTRAINT;
    mjData *plant = mj_makeData(model), *copy = mj_makeData(model);
    for (int i = 0; i < JOINTS; i++)
        plant->qpos[i] = atof(argv[4 + i]);

    static arm_state state;
    arm_init(&state);
    long steps = atol(argv[2]), stack = 0;
    double *times = malloc(2 * steps * sizeof *times);
    FILE *samples = fopen(argv[3], "wb");
    for (long k = 0; k < steps; k++) {
        double measured[2 * JOINTS];
        for (int i = 0; i < JOINTS; i++) {
            measured[i] = plant->qpos[i] + noise(position_noise);
            measured[JOINTS + i] = plant->qvel[i] + noise(rate_noise);
        }
        fwrite(measured, sizeof measured, 1, samples);

        /* The first step also binds the library's functions, which takes stack of its own. */
        int probes = k > 0 && k < STEPS_PROBED;
        if (probes)
            repaint_stack();
        double start = nanoseconds();
        int status = arm_step(&state, 0.001 * k, measured, NULL, NULL, plant->qfrc_applied);
        times[2 * k] = nanoseconds() - start;
        long used = probes ? repaint_stack() : 0;
        stack = used > stack ? used : stack;
        if (status != arm_STATUS_OK) {
            fprintf(stderr, "Step %ld ended with status %d.\n", k, status);
            return 1;
        }

        mj_step(model, plant);
        memcpy(copy->qpos, plant->qpos, JOINTS * sizeof(mjtNum));
        memcpy(copy->qvel, plant->qvel, JOINTS * sizeof(mjtNum));
        memcpy(copy->qacc, plant->qacc, JOINTS * sizeof(mjtNum));
        start = nanoseconds();
        mj_inverse(model, copy);
        times[2 * k + 1] = nanoseconds() - start;
    }

    printf("%ld\n", stack);
    for (long k = 0; k < steps; k++)
        printf("%.0f %.0f\n", times[2 * k], times[2 * k + 1]);
    return fclose(samples);
}
