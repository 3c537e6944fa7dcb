/* MuJoCo's inverse dynamics behind a pipe. It reads positions, rates and accelerations, and writes the torques, each in
 * the order of the joints that are named. Limits and dry friction are left out. */
#include <stdio.h>
#include <mujoco/mujoco.h>

int main(int argc, char **argv)
{
    char error[500] = "usage: inverse MODEL JOINT...";
    mjModel *model = argc > 2 ? mj_loadXML(argv[1], NULL, error, sizeof error) : NULL;
    if (!model) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }

    model->opt.disableflags |= mjDSBL_CONSTRAINT;
    mjData *data = mj_makeData(model);
    mjtNum *given[] = {data->qpos, data->qvel, data->qacc};
    for (;;) {
        for (int order = 0; order < 3; order++) {
            for (int i = 2; i < argc; i++) {
                if (fread(&given[order][mj_name2id(model, mjOBJ_JOINT, argv[i])], sizeof(mjtNum), 1, stdin) != 1)
                    return 0;
            }
        }
        mj_inverse(model, data);
        for (int i = 2; i < argc; i++)
            fwrite(&data->qfrc_inverse[mj_name2id(model, mjOBJ_JOINT, argv[i])], sizeof(mjtNum), 1, stdout);
        fflush(stdout);
    }
}
