/* Runs a study through the C interface, as a host program would. It prints the rows, and lists on stderr the libraries
   that were loaded by then. On Windows it first loads the DLL that HOST_LIBRARY names, if any.
   usage: host --NAME VALUE... */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gobmd.h"

#ifdef _WIN32
#include <windows.h>

#include <psapi.h>

static int load_own_library(void) { return !getenv("HOST_LIBRARY") || LoadLibraryA(getenv("HOST_LIBRARY")); }

static void list_libraries(void)
{
    HMODULE modules[512];
    DWORD bytes = 0;
    char path[MAX_PATH];
    EnumProcessModules(GetCurrentProcess(), modules, sizeof modules, &bytes);
    for (size_t i = 0; i < bytes / sizeof *modules && GetModuleFileNameA(modules[i], path, sizeof path); i++)
        fprintf(stderr, "loaded %s\n", path);
}
#else
#include <link.h>

static int load_own_library(void) { return 1; }

static void list_libraries(void)
{
    for (const struct link_map *library = _r_debug.r_map; library; library = library->l_next)
        fprintf(stderr, "loaded %s\n", library->l_name);
}
#endif

int main(int count, char *arguments[])
{
    if (!load_own_library())
        return 2;
    gobmd_value *inputs = calloc((size_t)count, sizeof *inputs);
    for (int i = 0; i < count / 2; i++) {
        snprintf(inputs[i].name, sizeof inputs[i].name, "%s", arguments[2 * i + 1] + strlen("--"));
        inputs[i].type = GOBMD_TEXT;
        inputs[i].data = arguments[2 * i + 2];
    }
    const gobmd_reply *reply = gobmd_start("simulate", inputs, count / 2);
    while (reply->state == GOBMD_RUNNING)
        reply = gobmd_resume(reply->job, NULL);
    if (reply->state != GOBMD_DONE) {
        fprintf(stderr, "%s\n", reply->message);
        return 1;
    }
    for (int i = 0; i < reply->count; i++) {
        if (strcmp(reply->values[i].name, "rows") == 0)
            puts(reply->values[i].data);
    }
    list_libraries();
    return 0;
}
