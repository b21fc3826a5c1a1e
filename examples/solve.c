/* Solves one problem through the C interface. docs/c-interface.md says how to build it. */
#include <stdio.h>
#include <string.h>

#include "gobmd.h"

static const gobmd_value *find(const gobmd_reply *reply, const char *name)
{
    for (int i = 0; i < reply->count; i++) {
        if (strcmp(reply->values[i].name, name) == 0)
            return &reply->values[i];
    }
    return NULL;
}

int main(void)
{
    const double H[3][2] = {{1.0, 0.2}, {0.3, 1.1}, {0.9, -0.8}}, r[3] = {1, -1, 1}, sigma = 0.5;
    const gobmd_value inputs[] = {
        {.name = "H", .type = GOBMD_REAL, .data = H, .rank = 2, .shape = {3, 2}},
        {.name = "r", .type = GOBMD_REAL, .data = r, .rank = 1, .shape = {3}},
        {.name = "sigma", .type = GOBMD_REAL, .data = &sigma},
        {.name = "engine", .type = GOBMD_TEXT, .data = "tree"},
    };
    if (gobmd_version() < GOBMD_VERSION)
        return 1;

    const gobmd_reply *reply = gobmd_start("solve", inputs, 4);
    while (reply->state == GOBMD_RUNNING)
        reply = gobmd_resume(reply->job, NULL);
    if (reply->state != GOBMD_DONE) {
        fprintf(stderr, "%s\n", reply->message);
        return 1;
    }
    const int64_t *x = find(reply, "x")->data;
    printf("%s: %d %d\n", (const char *)find(reply, "status")->data, (int)x[0], (int)x[1]);
    return 0;
}
