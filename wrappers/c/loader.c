/* The functions of gobmd.h. NativeAOT fixes the vector width when it compiles, so there is a build for each width, and
   this file forwards to the widest that the processor runs. It goes into libgobmd and into the MEX file. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#ifndef _CRT_SECURE_NO_WARNINGS
#define _CRT_SECURE_NO_WARNINGS
#endif

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"
#include "processor.h"

#define GOBMD_API EXPORT
#include "gobmd.h"

/* Where the builds lie, from the folder of the file that this is compiled into. */
#ifndef BUILDS_FOLDER
#define BUILDS_FOLDER ""
#endif

typedef struct {
    void (*set_folder)(const char *);
    const gobmd_reply *(*start)(const char *, const gobmd_value *, int32_t);
    const gobmd_reply *(*resume)(int64_t, const gobmd_value *);
    const gobmd_reply *(*stop)(int64_t);
} functions;

static functions build;
static atomic_int is_tried;
static char reason[2 * LONGEST_PATH];
static const gobmd_reply failure = {GOBMD_FAILED, 0, 0, reason, NULL};

static void load(void)
{
    char folder[LONGEST_PATH], path[LONGEST_PATH + 64];
    const char *names[3];
    build = (functions){0};
    if (!own_folder(folder, sizeof folder - sizeof BUILDS_FOLDER)) {
        snprintf(reason, sizeof reason, "Gobmd cannot tell which folder it was loaded from.");
        return;
    }
    strcat(folder, BUILDS_FOLDER);
    snprintf(reason, sizeof reason, "%s holds no build of Gobmd that this processor runs.", folder);
    for (int i = 0, count = list_builds(names); i < count; i++) {
        snprintf(path, sizeof path, "%sgobmd-%s" LIBRARY_SUFFIX, folder, names[i]);
        if (!exists(path))
            continue;
        void *library = open_for_good(path);
        functions found = {0};
        if (library) {
            *(void **)&found.set_folder = find_function(library, "gobmd_build_set_folder");
            *(void **)&found.start = find_function(library, "gobmd_build_start");
            *(void **)&found.resume = find_function(library, "gobmd_build_resume");
            *(void **)&found.stop = find_function(library, "gobmd_build_stop");
        }
        if (found.set_folder && found.start && found.resume && found.stop) {
            found.set_folder(folder);
            build = found;
        } else {
            snprintf(reason, sizeof reason, "%s cannot be loaded: %s", path, last_error());
        }
        return;
    }
}

static int is_loaded(void)
{
    if (!is_tried) {
        lock();
        if (!is_tried) {
            clear_in_forked_children(&is_tried);
            load();
            is_tried = 1;
        }
        unlock();
    }
    return build.start != NULL;
}

int32_t gobmd_version(void)
{
    return GOBMD_VERSION;
}

const gobmd_reply *gobmd_start(const char *command, const gobmd_value *values, int32_t count)
{
    return is_loaded() ? build.start(command, values, count) : &failure;
}

const gobmd_reply *gobmd_resume(int64_t job, const gobmd_value *answer)
{
    return is_loaded() ? build.resume(job, answer) : &failure;
}

const gobmd_reply *gobmd_stop(int64_t job)
{
    return is_loaded() ? build.stop(job) : &failure;
}
