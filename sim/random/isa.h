/* Instruction sets, and how a kernel is built for each and chosen at run time. */
#ifndef BQ_SIM_RANDOM_ISA_H
#define BQ_SIM_RANDOM_ISA_H

typedef enum {
    BQ_ISA_BEST,
    BQ_ISA_PORTABLE,
    BQ_ISA_AVX2,
    BQ_ISA_AVX512,
} bq_isa;

/* The widest set that this processor has, up to `wanted`. Never BQ_ISA_BEST. A build that
 * emulates vectors has them all. */
static inline bq_isa bq_isa_resolve(bq_isa wanted) {
    const bq_isa limit = wanted == BQ_ISA_BEST ? BQ_ISA_AVX512 : wanted;
#if defined(BQ_EMULATE_VECTORS)
    return limit;
#elif defined(__x86_64__)
    if (limit >= BQ_ISA_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw")) {
        return BQ_ISA_AVX512;
    }
    if (limit >= BQ_ISA_AVX2 && __builtin_cpu_supports("avx2")) {
        return BQ_ISA_AVX2;
    }
#endif
    (void)limit;
    return BQ_ISA_PORTABLE;
}

/* A file in meson's `kernel_sources` is compiled once for each set, with BQ_KERNEL_ISA as its name
 * and BQ_VECTOR_BYTES as its register width. It defines BQ_KERNEL(name). */
#define BQ_KERNEL_JOIN(name, isa) name##_##isa
#define BQ_KERNEL_EXPAND(name, isa) BQ_KERNEL_JOIN(name, isa)
#define BQ_KERNEL(name) BQ_KERNEL_EXPAND(name, BQ_KERNEL_ISA)

/* `type` is a function type or an object type. */
#define BQ_KERNEL_DECLARE(type, name) extern type name##_portable, name##_avx2, name##_avx512

/* A pointer to the variant for a resolved set. */
#define BQ_KERNEL_SELECT(name, isa)                                                                \
    ((isa) == BQ_ISA_AVX512 ? &name##_avx512                                                       \
     : (isa) == BQ_ISA_AVX2 ? &name##_avx2                                                         \
                            : &name##_portable)

#endif
