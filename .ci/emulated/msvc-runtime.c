/* What NativeAOT's runtime, which MSVC compiled, needs of libcmt.lib and MinGW lacks.
   It is fit for a test only: stack cookies and indirect calls go unchecked. */
#include <stdint.h>
#include <stdlib.h>

uintptr_t __security_cookie = 0x2B992DDFA232;
int _fltused, __isa_available = 1;

int __GSHandlerCheck(void) { return 1; }
void __report_rangecheckfailure(void) { abort(); }

__asm__(".text\n"
        ".globl __chkstk, __security_check_cookie, __guard_dispatch_icall_fptr\n"
        "__chkstk: jmp ___chkstk_ms\n"
        "__security_check_cookie: ret\n"
        "dispatch: jmp *%rax\n"
        ".section .rdata,\"dr\"\n"
        ".p2align 3\n"
        "__guard_dispatch_icall_fptr: .quad dispatch\n"
        ".text");

/* C++'s operators new and delete, under MSVC's names. */
char nothrow __asm__("?nothrow@std@@3Unothrow_t@1@B");
void *new_object(size_t size) __asm__("??2@YAPEAX_KAEBUnothrow_t@std@@@Z");
void *new_array(size_t size) __asm__("??_U@YAPEAX_KAEBUnothrow_t@std@@@Z");
void delete_object(void *memory) __asm__("??3@YAXPEAX_K@Z");
void delete_array(void *memory) __asm__("??_V@YAXPEAX@Z");

void *new_object(size_t size) { return malloc(size ? size : 1); }
void *new_array(size_t size) { return new_object(size); }
void delete_object(void *memory) { free(memory); }
void delete_array(void *memory) { free(memory); }

/* The linker sorts the constructors of thread-local objects between these two marks. */
typedef void (*constructor)(void);
__attribute__((section(".CRT$XDB"), used)) const constructor first_mark = 0;
__attribute__((section(".CRT$XDY"), used)) const constructor last_mark = 0;
_Thread_local char __tls_guard;

void __dyn_tls_on_demand_init(void)
{
    __tls_guard = 1;
    for (volatile uintptr_t at = (uintptr_t)&first_mark; at < (uintptr_t)&last_mark; at += sizeof(constructor)) {
        if (*(const constructor *)at)
            (*(const constructor *)at)();
    }
}
