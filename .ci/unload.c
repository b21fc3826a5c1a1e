/* The library must stay loaded after dlclose, since its fork handlers are registered for good.
   usage: unload PATH-TO-LIBGOBMD */
#include <dlfcn.h>
#include <stdio.h>

#include "gobmd.h"

int main(int count, char *arguments[])
{
    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    if (!library)
        return 2;
    const gobmd_reply *(*stop)(int64_t) = dlsym(library, "gobmd_stop");
    stop(0);
    dlclose(library);
    if (dlopen(arguments[1], RTLD_NOW | RTLD_NOLOAD))
        return 0;
    fputs("The library was unloaded.\n", stderr);
    return 1;
}
