/* Prints the build that the loader would try first on this processor. */
#include <stdio.h>

#include "processor.h"

int main(void)
{
    const char *names[3];
    list_builds(names);
    puts(names[0]);
    return 0;
}
