/* What loader.c needs of the operating system. */
#define LONGEST_PATH 4096

#ifdef _WIN32

#include <windows.h>

#define EXPORT __declspec(dllexport)
#define LIBRARY_SUFFIX ".dll"

static SRWLOCK mutex = SRWLOCK_INIT;

static void lock(void) { AcquireSRWLockExclusive(&mutex); }
static void unlock(void) { ReleaseSRWLockExclusive(&mutex); }
static void clear_in_forked_children(atomic_int *flag) { (void)flag; }
static void *find_function(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

static const char *last_error(void)
{
    static char text[64];
    DWORD error = GetLastError();
    snprintf(text, sizeof text, "Windows gave the error %lu.", error);
    return error == ERROR_BAD_EXE_FORMAT ? "it was built for another kind of processor than this program." : text;
}

static const wchar_t *wide(const char *path)
{
    static wchar_t text[2 * LONGEST_PATH];
    MultiByteToWideChar(CP_UTF8, 0, path, -1, text, 2 * LONGEST_PATH);
    return text;
}

static int exists(const char *path) { return GetFileAttributesW(wide(path)) != INVALID_FILE_ATTRIBUTES; }
static void *open_for_good(const char *path) { return LoadLibraryW(wide(path)); }

static int own_folder(char *folder, size_t size)
{
    HMODULE self;
    wchar_t path[LONGEST_PATH];
    DWORD by_address = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExW(by_address, (LPCWSTR)&mutex, &self) || !GetModuleFileNameW(self, path, LONGEST_PATH)
        || !WideCharToMultiByte(CP_UTF8, 0, path, -1, folder, (int)size, NULL, NULL))
        return 0;
    strrchr(folder, '\\')[1] = 0;
    return 1;
}

#else

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))
#ifdef __APPLE__
#define LIBRARY_SUFFIX ".dylib"
#else
#define LIBRARY_SUFFIX ".so"
#endif

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int *flag_to_clear;
static int is_forked;

static void lock(void) { pthread_mutex_lock(&mutex); }
static void unlock(void) { pthread_mutex_unlock(&mutex); }
static int exists(const char *path) { return access(path, F_OK) == 0; }
static void *find_function(void *library, const char *name) { return dlsym(library, name); }

static const char *last_error(void)
{
    const char *error = dlerror();
    return error ? error : "it is not a build of Gobmd.";
}

static int own_folder(char *folder, size_t size)
{
    Dl_info self;
    char *path = dladdr(&mutex, &self) ? realpath(self.dli_fname, NULL) : NULL;
    int fits = path && strlen(path) < size;
    if (fits)
        strrchr(strcpy(folder, path), '/')[1] = 0;
    free(path);
    return fits;
}

static void enter_child(void)
{
    *flag_to_clear = 0;
    is_forked = 1;
    unlock();
}

/* Once this file is unloaded, macOS would still call its fork handlers, and Linux would drop them. */
static void stay_loaded(void)
{
    Dl_info self;
    if (dladdr(&mutex, &self))
        dlopen(self.dli_fname, RTLD_LAZY | RTLD_LOCAL | RTLD_NOLOAD | RTLD_NODELETE);
}

static void clear_in_forked_children(atomic_int *flag)
{
    if (!flag_to_clear) {
        stay_loaded();
        pthread_atfork(lock, unlock, enter_child);
    }
    flag_to_clear = flag;
}

#ifdef __linux__
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>

/* Under `ulimit -v` a runtime reserves half of the limit, and the inherited one has done so. */
static void ask_for_less_address_space(void)
{
    struct rlimit limit;
    char bytes[32];
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return;
    snprintf(bytes, sizeof bytes, "%llx", (unsigned long long)(limit.rlim_cur / 8) >> 22 << 22);
    setenv("DOTNET_GCRegionRange", bytes, 0);
}

/* The runtime that a forked child inherits lists threads that the child lacks, and its collector hangs on them.
   So the child starts a runtime of its own, from a copy in memory: dlopen would recognise the file itself. */
static const char *path_to_open(const char *path)
{
    static char name[32];
    static struct sigaction before_any_runtime;
    /* A runtime stops its threads with this signal, and would pass it on to the handler of the old one. */
    sigaction(SIGRTMIN, is_forked ? &before_any_runtime : NULL, is_forked ? NULL : &before_any_runtime);
    if (!is_forked)
        return path;
    ask_for_less_address_space();
    const unsigned close_on_exec = 1;
    int source = open(path, O_RDONLY | O_CLOEXEC), copy = (int)syscall(SYS_memfd_create, "gobmd", close_on_exec);
    while (sendfile(copy, source, NULL, 1 << 30) > 0)
        continue;
    close(source);
    /* The copy stays open, so that no later one has its name. */
    snprintf(name, sizeof name, "/proc/self/fd/%d", copy);
    return name;
}
#else
static const char *path_to_open(const char *path) { return path; }
#endif

/* The runtime cannot be unloaded, whatever becomes of the MEX file. */
static void *open_for_good(const char *path)
{
    return dlopen(path_to_open(path), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
}

#endif
