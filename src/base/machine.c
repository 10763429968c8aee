#include "base/machine.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *pb_isa_name(pb_isa isa) {
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    return names[isa];
}

bool pb_isa_supported(pb_isa isa) {
#if defined(__x86_64__)
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                __builtin_cpu_supports("bmi2");
    if (isa == PB_ISA_AVX2) {
        return avx2;
    }
    if (isa == PB_ISA_AVX512) {
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    }
#endif
    return isa == PB_ISA_BASELINE;
}

bool pb_machine_detect(pb_machine *machine, int threads, pb_error *error) {
    *machine = (pb_machine){.threads = threads > 0 ? threads : omp_get_max_threads()};

    const char *wanted = getenv("PERIBLAST_SIMD");
    for (int isa = PB_ISA_COUNT - 1; isa >= 0; isa--) {
        bool allowed = !wanted || !wanted[0] || strcmp(wanted, pb_isa_name((pb_isa)isa)) == 0;
        if (allowed && pb_isa_supported((pb_isa)isa)) {
            machine->isa = (pb_isa)isa;
            return true;
        }
    }
    return pb_fail(error, PB_BAD_INPUT,
                   "PERIBLAST_SIMD is '%s'; expected one of baseline, avx2 and avx512 that this "
                   "processor supports",
                   wanted);
}

double pb_wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
