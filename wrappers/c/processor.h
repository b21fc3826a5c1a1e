/* Which builds the processor runs. It is asked directly: __builtin_cpu_supports needs a part of the compiler's runtime
   that clang does not link on Windows. */
#ifdef __x86_64__
#include <cpuid.h>

static int has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/* The level that x86-64-vN names, or 0 below 3. The operating system must also save the wider registers. */
static int processor_level(void)
{
    const unsigned avx_registers = 0x6, avx512_registers = 0xE0;
    unsigned basic, extended, structured, saved, a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &basic, &d) || !__get_cpuid(0x80000001, &a, &b, &extended, &d)
        || !__get_cpuid_count(7, 0, &a, &structured, &c, &d))
        return 0;
    if (!has_all(basic, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_MOVBE) || !has_all(extended, bit_LZCNT))
        return 0;
    /* Volatile, so that it stays behind the test of OSXSAVE, without which it is illegal. */
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, avx_registers) || !has_all(structured, bit_AVX2 | bit_BMI | bit_BMI2))
        return 0;
    const unsigned avx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL;
    return has_all(saved, avx512_registers) && has_all(structured, avx512) ? 4 : 3;
}
#else
static int processor_level(void) { return 0; }
#endif

/* Widest first. */
static int list_builds(const char *names[3])
{
    int count = 0, level = processor_level();
    if (level >= 4)
        names[count++] = "x86-64-v4";
    if (level >= 3)
        names[count++] = "x86-64-v3";
    names[count++] = "baseline";
    return count;
}
