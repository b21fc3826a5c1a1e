/* Gobmd's C interface: named values in, named values out. docs/c-interface.md lists the commands.
   Every function may be called from many threads at once. None calls back, and none lets an exception out. */
#ifndef GOBMD_H
#define GOBMD_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A later version only adds to this one. */
#define GOBMD_VERSION 1

#define GOBMD_MAX_RANK 8

/* Only the library itself defines this. */
#ifndef GOBMD_API
#define GOBMD_API
#endif

enum gobmd_type {
    GOBMD_REAL = 1,    /* double */
    GOBMD_COMPLEX = 2, /* pairs of double, or the real parts alone where `imaginary` is set */
    GOBMD_INTEGER = 3, /* int64_t */
    GOBMD_TEXT = 4,    /* UTF-8 that ends in a zero; in a reply, one such string for each entry */
    GOBMD_WARNING = 5  /* in a reply: a text for the user, whose name is its kind */
};

enum gobmd_flags {
    GOBMD_COLUMN_MAJOR = 1, /* in an input: the first index runs fastest. Replies are always row-major */
    GOBMD_STACKED = 2       /* in a reply: the first axis counts the problems */
};

enum gobmd_state {
    GOBMD_DONE = 0,      /* `values` are the results */
    GOBMD_RUNNING = 1,   /* resume the job; `message` may tell its progress */
    GOBMD_QUESTION = 2,  /* `values` are a batch for one of the caller's detectors; resume the job with its answer */
    GOBMD_BAD_INPUT = 3, /* `message` says what is wrong */
    GOBMD_FAILED = 4     /* `message` says what happened; the input is not at fault */
};

/* An array without gaps, or a text. Inputs are copied before the function returns. */
typedef struct gobmd_value {
    char name[32]; /* ends in a zero */
    int32_t type;
    int32_t flags;
    const void *data;
    const double *imaginary;
    int64_t bytes; /* in a reply: the size of `data` */
    int64_t rank;  /* 0 for one number or one text */
    int64_t shape[GOBMD_MAX_RANK];
} gobmd_value;

/* The library owns a reply, which lasts until its thread ends or calls the library again. */
typedef struct gobmd_reply {
    int32_t state;
    int32_t count;
    int64_t job;         /* nonzero until the work has ended: resume it or stop it */
    const char *message; /* NULL for none */
    const gobmd_value *values;
} gobmd_reply;

/* The GOBMD_VERSION of the library. */
GOBMD_API int32_t gobmd_version(void);

/* Starts "solve", "simulate" or "draw". Quick work is done at once; anything else becomes a job. */
GOBMD_API const gobmd_reply *gobmd_start(const char *command, const gobmd_value *values, int32_t count);

/* Waits a tenth of a second at most for the job to end or ask. `answer` is NULL unless the last reply was a question. */
GOBMD_API const gobmd_reply *gobmd_resume(int64_t job, const gobmd_value *answer);

/* Ends a job early, and waits until a study has been saved. For a job that has ended, it only frees the memory
   of a large reply. */
GOBMD_API const gobmd_reply *gobmd_stop(int64_t job);

#ifdef __cplusplus
}
#endif

#endif
