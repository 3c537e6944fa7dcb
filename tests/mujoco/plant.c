/* A MuJoCo model behind a pipe. It writes the positions and rates, reads the joint torques, takes one step, and repeats. */
#include <stdio.h>

#include <mujoco/mujoco.h>

int main(int argc, char **argv)
{
    char error[500] = "usage: plant MODEL.xml";
    mjModel *model = argc == 2 ? mj_loadXML(argv[1], NULL, error, sizeof error) : NULL;
    if (!model) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }

    mjData *data = mj_makeData(model);
    for (;;) {
        fwrite(data->qpos, sizeof(mjtNum), model->nq, stdout);
        fwrite(data->qvel, sizeof(mjtNum), model->nv, stdout);
        fflush(stdout);
        if (fread(data->qfrc_applied, sizeof(mjtNum), model->nv, stdin) != (size_t)model->nv)
            return 0;
        mj_step(model, data);
    }
}
