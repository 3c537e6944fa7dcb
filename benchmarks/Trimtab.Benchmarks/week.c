/* Closes the loop of a float export named "loop" around the paper's second plant, in double, for a week at 1 kHz. */
#include <math.h>
#include <stdio.h>

#include "loop.h"

static void rate(const double *x, const float *u, double *r)
{
    r[0] = 5 * x[0] * x[0] + 20 * sin(x[1]) + u[0];
    r[1] = 20 * x[1] * sin(x[0]) + 10 * x[0] + 20 * x[0] * x[1] + u[1];
}

int main(void)
{
    static const long minute = 60000, marks[] = { 3, 60, 24 * 60, 7 * 24 * 60 };
    static const char *const names[] = { "3 minutes", "1 hour", "1 day", "1 week" };
    static loop_state controller;
    double x[2] = { 10, 5 }, r[2], middle[2];
    float u[2], estimate[4];
    long k = 0;

    loop_init(&controller);
    for (int mark = 0; mark < 4; mark++) {
        double squares = 0;
        for (; k < marks[mark] * minute; k++) {
            const double t = k * 0.001;
            const float measured[2] = { (float)x[0], (float)x[1] };
            if (loop_step(&controller, t, measured, NULL, NULL, u) != loop_STATUS_OK)
                return 1;
            if (k >= (marks[mark] - 1) * minute)
                squares += pow(x[0] - 10 * (1 - exp(-0.1 * t)) * sin(2 * t), 2) + pow(x[1] - 4 * (1 - exp(-0.1 * t)) * cos(3 * t), 2);
            rate(x, u, r);
            middle[0] = x[0] + 0.0005 * r[0];
            middle[1] = x[1] + 0.0005 * r[1];
            rate(middle, u, r);
            x[0] += 0.001 * r[0];
            x[1] += 0.001 * r[1];
        }
        loop_estimate(&controller, estimate);
        printf("| %s | %.4f | %.4f | %.4f | %.4f | %.4f |\n", names[mark], sqrt(squares / minute), estimate[0], estimate[1], estimate[2], estimate[3]);
    }
    return 0;
}
